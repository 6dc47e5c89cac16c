#include "TestCases.H"
#include "velocity/BkwSolution.H"
#include "velocity/Maxwellian.H"

namespace dgfs::test
{
namespace
{

CollisionSettings settingsOf(int modes, int radii, bool conservative)
{
    CollisionSettings settings;
    settings.backend = "cpu";
    settings.modes = modes;
    settings.radii = radii;
    settings.conservative = conservative;
    return settings;
}

AlignedVector<double> applied(CollisionOperator& collisions, const AlignedVector<double>& f)
{
    AlignedVector<double> q(f.size());
    collisions.evaluate(f.data(), q.data(), 1);
    return q;
}

} // namespace

// Table 1 of Jaiswal, Alexeenko and Hu (2019): the largest error at the times 5.5, 6.5 and 10.
TEST(CollisionOperator, MeetsThePapersTable)
{
    struct Row
    {
        int points, radii;
        std::array<double, 3> errors;
    };

    for (const Row& row : {Row{16, 8, {1.65e-4, 8.22e-5, 7.39e-6}},
                           {16, 16, {1.71e-4, 8.38e-5, 6.56e-6}},
                           {24, 12, {2.41e-5, 4.22e-6, 9.05e-8}},
                           {24, 24, {2.42e-5, 4.19e-6, 9.07e-8}},
                           {32, 16, {5.22e-8, 3.90e-8, 7.04e-8}},
                           {32, 32, {5.23e-8, 3.90e-8, 7.04e-8}},
                           {48, 24, {1.88e-8, 3.81e-8, 7.04e-8}},
                           {48, 48, {1.88e-8, 3.81e-8, 7.04e-8}}})
    {
        const VelocityGrid grid({{row.points, row.points, row.points}, 6.62}, 0);
        CollisionOperator collisions(grid, maxwellMolecules(),
                                     settingsOf(row.points, row.radii, false));
        for (int column = 0; column < 3; ++column)
        {
            const double decay = std::exp(-std::array{5.5, 6.5, 10.0}[column] / 6);
            AlignedVector<double> f(grid.size()), exact(grid.size());
            fillBkw(grid, restingGas, 1 - decay, f.data());
            fillBkwSlope(grid, restingGas, 1 - decay, exact.data());
            for (double& value : exact) value *= decay / 6;

            const double ratio =
                largestDifference(applied(collisions, f), exact) / row.errors[column];
            EXPECT_TRUE(ratio < 1.5 && ratio > 1 / 1.5)
                << row.points << " points, " << row.radii << " radii: " << ratio;
        }
    }
}

TEST(CollisionOperator, ConservesToRoundOffAndKeepsMaxwellians)
{
    for (unsigned seed = 0; seed < 12; ++seed)
    {
        const bool even = seed % 2 == 1;
        const VelocityGrid grid(seed % 3 == 0 ? VelocityGridSettings{{16, 16, 16}, 7, {}, even}
                                              : stretchedGrid(20, 16, even),
                                2);
        CollisionSettings settings = settingsOf(16, 6, true);
        settings.mixedPrecision = seed % 4 == 3;
        CollisionOperator collisions(
            grid, SoftSphereKernel(0.4, 0.5 + seed / 22.0, seed < 8 ? 1 : 1.5, 1), settings);

        AlignedVector<double> f = randomDistribution(grid, seed);
        const AlignedVector<double> q = applied(collisions, f);
        EXPECT_GT(largestValue(q), 1e-5);
        EXPECT_LT(invariants(grid, q.data()).norm(), 1e-15);

        Maxwellian(grid, stateOf(invariants(grid, f.data()))).fillRow(f.data());
        EXPECT_LT(largestValue(applied(collisions, f)), 1e-15);
    }
}

// For Maxwell molecules the stress relaxes at half the collision frequency, and the heat flux at a
// third.
TEST(CollisionOperator, RelaxesStressAndHeatFluxAtMaxwellsRates)
{
    const VelocityGrid grid({{32, 32, 24}, 8, {6.4, 6.4, 0}, false}, 2);
    CollisionSettings settings = settingsOf(24, 12, true);
    settings.directions = 16;
    settings.cutoff = 1.1;
    CollisionOperator collisions(grid, maxwellMolecules(), settings);

    AlignedVector<double> f = randomDistribution(grid, 3);
    const AlignedVector<double> q = applied(collisions, f);
    const Moments before = moments(grid, f.data());
    for (std::size_t v = 0; v < f.size(); ++v) f[v] += q[v] / before.state.density;
    const Moments after = moments(grid, f.data());

    const Tensor isotropic = before.state.density * before.state.theta * Tensor::Identity();
    EXPECT_LT((after.pressure - isotropic - (before.pressure - isotropic) / 2).norm(),
              1e-3 * (before.pressure - isotropic).norm());
    EXPECT_LT((after.heatFlux - 2 * before.heatFlux / 3).norm(), 2e-3 * before.heatFlux.norm());
}

// Between two kinds of Maxwell molecules, f gains half the difference of their velocities at each
// collision.
TEST(CollisionOperator, BilinearFormExchangesMomentum)
{
    const VelocityGrid grid({{32, 32, 32}, 9}, 0);
    CollisionSettings settings = settingsOf(32, 16, false);
    settings.directions = 16;
    CollisionOperator collisions(grid, maxwellMolecules(), settings);
    AlignedVector<double> f(grid.size()), g(grid.size()), q(grid.size());
    Maxwellian(grid, {2, {0.3, 0, 0}, 1}).fillRow(f.data());
    Maxwellian(grid, {300, {-0.2, 0.4, 0}, 1}).fillRow(g.data());

    collisions.evaluatePlain(f.data(), g.data(), q.data(), 1);
    EXPECT_LT(
        (invariants(grid, q.data()).head<4>() / 600 - Eigen::Vector4d(0, -0.25, 0.2, 0)).norm(),
        1e-4);
}

TEST(CollisionOperator, HalfTheGridGivesTheWholeGridsAnswer)
{
    const VelocityGrid half(stretchedGrid(20, 16, true), 2), whole(stretchedGrid(20, 16), 2);
    const auto unfolded = [&](const AlignedVector<double>& row)
    {
        AlignedVector<double> result(whole.size());
        for (std::size_t v = 0; v < whole.size(); ++v)
            result[v] = row[half.wholeRowIndex(whole.indices(v)[0], whole.indices(v)[1],
                                               whole.indices(v)[2])];
        return result;
    };
    CollisionOperator onHalf(half, maxwellMolecules(), settingsOf(16, 6, true)),
        onWhole(whole, maxwellMolecules(), settingsOf(16, 6, true));
    const AlignedVector<double> f = randomDistribution(half, 1);
    EXPECT_LT(largestDifference(unfolded(applied(onHalf, f)), applied(onWhole, unfolded(f))),
              1e-15);
}

TEST(SphereRule, IntegratesMonomialsUpToItsDegree)
{
    for (const int count : {6, 16, 24, 32, 48, 60, 72, 96, 128, 200, 288})
    {
        const SphereRule rule(count, count % 3);
        const std::vector<WeightedDirection> directions = rule.directions();
        ASSERT_EQ(int(directions.size()), count);
        for (int a = 0; a < rule.degree(); ++a)
            for (int b = 0; a + b < rule.degree(); ++b)
            {
                const int c = rule.degree() - 1 - a - b;
                double sum = 0;
                for (const auto& [s, weight] : directions)
                    sum += weight * std::pow(s[0], a) * std::pow(s[1], b) * std::pow(s[2], c);
                const double even = std::tgamma((a + 1) / 2.0) * std::tgamma((b + 1) / 2.0)
                                    * std::tgamma((c + 1) / 2.0)
                                    / (2 * M_PI * std::tgamma((a + b + c + 3) / 2.0));
                ASSERT_NEAR(sum, a % 2 + b % 2 + c % 2 == 0 ? even : 0, 1e-14) << count;
            }
    }
}

} // namespace dgfs::test
