#include "TestCases.H"
#include "velocity/GridTransfer.H"

namespace dgfs::test
{

TEST(GaussRule, IntegratesPolynomialsOfItsDegree)
{
    for (const int n : {1, 2, 5, 12, 64})
    {
        const LineRule rule = gaussLegendre(n, 0, 1);
        double sum = 0;
        for (int i = 0; i < n; ++i) sum += rule.weights[i] * std::pow(rule.nodes[i], 2 * n - 1);
        EXPECT_NEAR(sum, 0.5 / n, 1e-14) << n;
    }
}

TEST(VelocityGrid, GroupsStayInTheirOctants)
{
    const VelocityGrid grid({{10, 14, 6}, 5, {4, 0, 4}, false}, 3);
    ASSERT_EQ(grid.octants().size(), 8U);
    for (const Octant& octant : grid.octants())
        for (int g = octant.firstGroup; g < octant.endGroup; ++g)
            for (int v = grid.groups()[g].range.begin; v < grid.groups()[g].range.end; ++v)
                ASSERT_GT(grid.velocity(v).cwiseProduct(octant.signs).minCoeff(), 0);
    EXPECT_NEAR(Eigen::VectorXd::Map(grid.weights(), Eigen::Index(grid.size())).sum(), 8 * 10 * 8,
                1e-10);
}

TEST(Maxwellian, HasExactMomentsOnCoarseGrids)
{
    for (const bool even : {false, true})
    {
        const VelocityGrid grid(stretchedGrid(12, 12, even), 2);
        const GasState state{3e20, {0.7, -0.4, even ? 0 : 0.3}, 1.3};
        AlignedVector<double> f(grid.size());
        Maxwellian(grid, state).fillRow(f.data());

        const Moments found = moments(grid, f.data());
        EXPECT_NEAR(found.state.density / state.density, 1, 1e-14);
        EXPECT_LT((found.state.velocity - state.velocity).norm(), 1e-14);
        EXPECT_LT((found.pressure / (state.density * state.theta) - Tensor::Identity()).norm(),
                  1e-13);
    }
}

TEST(Moments, OfTwoBeamsAreTheClosedForm)
{
    const VelocityGrid grid({{40, 40, 40}, 10, {}, false}, 0);
    const Maxwellian slow(grid, {3, {-0.5, 0, 0}, 1}), fast(grid, {1, {1.5, 0, 0}, 2});
    AlignedVector<double> f(grid.size());
    for (std::size_t v = 0; v < f.size(); ++v) f[v] = slow[v] + fast[v];

    const Moments found = moments(grid, f.data());
    EXPECT_NEAR(found.pressure(0, 0), 3 * 1.25 + 4.25, 1e-9);
    EXPECT_NEAR(found.pressure(1, 1), 5, 1e-9);
    EXPECT_NEAR(found.heatFlux.x(), 3 * -0.5 * (0.125 + 2.5) + 1.5 * (1.125 + 5), 1e-5);
}

TEST(GridTransfer, ConservesAndFollowsTheShape)
{
    const VelocityGrid from(stretchedGrid(24, 20), 2), to({{28, 28, 28}, 8, {}, false}, 2);
    for (unsigned seed = 0; seed < 5; ++seed)
    {
        const AlignedVector<double> f = randomDistribution(from, seed),
                                    wanted = randomDistribution(to, seed);
        AlignedVector<double> carried(to.size());
        GridTransfer(from, to).apply(f.data(), carried.data());
        EXPECT_LT((invariants(to, carried.data()) - invariants(from, f.data())).norm(), 1e-13);
        EXPECT_LT(largestDifference(carried, wanted), 0.01 * largestValue(wanted));
    }
}

} // namespace dgfs::test
