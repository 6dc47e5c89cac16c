#include "TestCases.H"
#include "velocity/Maxwellian.H"

namespace dgfs::test
{
namespace
{

Vector randomNormal(unsigned seed, bool inPlane)
{
    std::mt19937 random(seed);
    std::normal_distribution<double> normal;
    return Vector{normal(random), normal(random), inPlane ? 0 : normal(random)}.normalized();
}

const std::vector<std::shared_ptr<const WallModel>> wallModels{maxwellWall(1),
                                                               maxwellWall(0.7),
                                                               maxwellWall(0),
                                                               cercignaniLampisWall({0.9, 0.7}),
                                                               cercignaniLampisWall({0.2, 1.6}),
                                                               cercignaniLampisWall({0.01, 0})};

} // namespace

TEST(Walls, PassNoMassAndKeepAnEquilibriumWithThem)
{
    for (unsigned seed = 0; seed < 24; ++seed)
    {
        const WallModel& model = *wallModels[seed % wallModels.size()];
        const bool even = seed / 6 % 2 == 1, tilted = seed >= 12;
        const VelocityGrid grid(stretchedGrid(24, 20, even), even ? 2 : 3);
        const Vector normal = tilted ? randomNormal(seed, even) : Vector(0, seed < 12 ? 1 : -1, 0);

        // A tilted wall that reflects cannot both conserve and keep a stream, whose discrete
        // Maxwellian carries a little heat.
        const BoundaryState state{
            0, (tilted && !model.diffuse() ? 0 : 0.5) * Vector(-normal.y(), normal.x(), 0), 1.2};

        AlignedVector<double> f = randomDistribution(grid, seed);
        model.onGrid(grid)->emit(normal, state, f.data());
        EXPECT_LT(std::abs(fluxes(grid, f.data(), normal)[0]), 3e-15) << seed;

        Maxwellian(grid, {2, state.velocity, state.theta}).fillRow(f.data());
        const AlignedVector<double> before = f;
        model.onGrid(grid)->emit(normal, state, f.data());
        EXPECT_LT(largestDifference(f, before), 1e-12 * largestValue(f)) << seed;
    }
}

TEST(Mirror, ConservesAtAnyAngleAndFollowsTheImage)
{
    for (unsigned seed = 0; seed < 8; ++seed)
    {
        const VelocityGrid grid(stretchedGrid(24, 20), 3);
        const Vector normal = randomNormal(seed, seed % 2 == 0);
        const Vector beam = 0.5 * normal + 0.3 * randomNormal(seed + 100, false);
        const Maxwellian arriving(grid, {1, beam, 1}),
            image(grid, {1, beam - 2 * beam.dot(normal) * normal, 1});
        AlignedVector<double> f(grid.size());
        for (std::size_t v = 0; v < f.size(); ++v) f[v] = arriving[v] + image[v];
        const AlignedVector<double> symmetric = f;
        newMirror(grid)->emit(normal, {}, f.data());
        EXPECT_LT(largestDifference(f, symmetric), 0.01 * largestValue(f));

        f = randomDistribution(grid, seed);
        newMirror(grid)->emit(normal, {}, f.data());
        Invariants flux = fluxes(grid, f.data(), normal);
        flux.segment<3>(1) -= flux.segment<3>(1).dot(normal) * normal;
        EXPECT_LT(flux.norm(), 1e-14);
    }
}

// By the kernel's definition, for any arriving distribution.
TEST(CercignaniLampis, AccommodatesByItsCoefficients)
{
    const VelocityGrid grid(stretchedGrid(24, 20), 2);
    const Vector normal(-1, 0, 0), velocity(0, 0.4, -0.2);
    const auto carried = [&](const AlignedVector<double>& f, double sign)
    {
        Vector sums = Vector::Zero();
        for (std::size_t v = 0; v < f.size(); ++v)
        {
            const Vector c = grid.velocity(v) - velocity;
            sums += grid.weights()[v] * f[v] * std::max(sign * c.dot(normal), 0.0)
                    * Vector(1, c.y(), c.x() * c.x() / 2);
        }
        return Vector(sums / sums[0]);
    };
    AlignedVector<double> f = randomDistribution(grid, 5);
    cercignaniLampisWall({0.6, 0.3})->onGrid(grid)->emit(normal, {0, velocity, 1.5}, f.data());
    EXPECT_NEAR(carried(f, -1)[1], 0.7 * carried(f, 1)[1], 1e-4);
    EXPECT_NEAR(carried(f, -1)[2], 0.4 * carried(f, 1)[2] + 0.6 * 1.5, 5e-4);
}

} // namespace dgfs::test
