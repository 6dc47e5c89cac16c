#include "TestCases.H"
#include "solver/SteadyRun.H"
#include "solver/TimeMarcher.H"
#include "velocity/Maxwellian.H"

namespace dgfs::test
{
namespace
{

const Communicator oneRank;

double massOf(const DiscreteGas& gas)
{
    double mass = 0;
    for (std::size_t node = 0; node < gas.space.nodeCount(); ++node)
        mass += gas.space.volume(node) * invariants(gas.grid, &gas.f[node * gas.grid.size()])[0];
    return mass;
}

void roughen(DiscreteGas& gas)
{
    for (std::size_t node = 0; node < gas.space.nodeCount(); ++node)
    {
        const AlignedVector<double> row = randomDistribution(gas.grid, unsigned(node));
        std::copy(row.begin(), row.end(), &gas.f[node * row.size()]);
    }
}

} // namespace

TEST(SteadySolver, KeepsAGasAtRestOnEveryShapeOfCell)
{
    for (const int dimension : {1, 2, 3})
        for (const Cells cells : {Cells::boxes, Cells::simplices})
        {
            const Problem problem = boxProblem(boxMesh(dimension, 2, 0.1, cells), 0);
            DiscreteGas gas(problem, smallResolution(dimension == 3 ? 1 : 3), oneRank, 0);
            const AlignedVector<double> start = gas.f;
            SteadySolver solver(gas);
            solver.iterate();
            EXPECT_TRUE(solver.converged());
            EXPECT_LT(largestDifference(gas.f, start), 1e-12 * largestValue(start));
        }
}

TEST(SteadySolver, ReachesTheStateThatTimeMarchingKeeps)
{
    const Problem problem = boxProblem(boxMesh(2, 2, 0.1, Cells::simplices), 0.5);
    Resolution resolution = smallResolution(1, TimeScheme::ssprk3);
    resolution.tolerance = 1e-10;
    DiscreteGas gas(problem, resolution, oneRank, 0);
    SteadySolver solver(gas);
    for (int i = 0; i < 60 && !solver.converged(); ++i) solver.iterate();
    ASSERT_TRUE(solver.converged());
    EXPECT_NEAR(massOf(gas), 1, 1e-13);

    const AlignedVector<double> steady = gas.f;
    TimeMarcher(gas).advance(0, 0.1);
    EXPECT_LT(largestDifference(gas.f, steady), 1e-9 * largestValue(steady));
}

TEST(SteadyRun, StartsCoarseAndEndsWhereTheSolverAloneDoes)
{
    for (const Cells cells : {Cells::boxes, Cells::simplices})
    {
        const Problem problem = boxProblem(boxMesh(2, 2, 0.1, cells), 0.5);
        Resolution resolution = smallResolution(2);
        resolution.collision.directions = 16;
        resolution.tolerance = 1e-9;
        DiscreteGas plain(problem, resolution, oneRank, 0), gas(problem, resolution, oneRank, 0);
        SteadySolver solver(plain);
        for (int i = 0; i < 60 && !solver.converged(); ++i) solver.iterate();

        SteadyRun run(gas, 0, {});
        run.iterate(0);
        EXPECT_EQ(gas.collisions.evaluations(), 0U);
        EXPECT_NEAR(massOf(gas), 1, 1e-13);
        for (int i = 0; i < 60 && !run.converged(); ++i) run.iterate(0);
        ASSERT_TRUE(solver.converged() && run.converged());
        EXPECT_LT(largestDifference(gas.f, plain.f), 1e-8 * largestValue(plain.f));
        EXPECT_LT(gas.collisions.evaluations(), plain.collisions.evaluations());
    }
}

// A loose tolerance must not end a run at the coarse resolution.
TEST(SteadyRun, ConvergesOnlyWithTheSettingsInForce)
{
    for (const double speed : {0.0, 0.5})
    {
        const Problem problem = boxProblem(boxMesh(1, 3), speed);
        Resolution resolution = smallResolution(3);
        resolution.collision.directions = 16;
        resolution.tolerance = 0.5;
        DiscreteGas gas(problem, resolution, oneRank, 0);
        SteadyRun run(gas, 0, {});
        for (int i = 0; i < 20 && !run.converged(); ++i) run.iterate(0);
        EXPECT_TRUE(run.converged());
        EXPECT_GT(gas.collisions.evaluations(), 0U);
    }
}

// Only the coarse gas is given the wall that spoils it.
TEST(SteadyRun, StartsAgainIfTheCoarseStartDiverges)
{
    Problem problem = boxProblem(boxMesh(1, 3), 0.5);
    Resolution resolution = smallResolution(2);
    resolution.collision.directions = 16;
    DiscreteGas gas(problem, resolution, oneRank, 0);
    const AlignedVector<double> start = gas.f;
    problem.conditions = boxProblem(boxMesh(1, 3), std::nan("")).conditions;

    SteadyRun run(gas, 0, {});
    run.iterate(0);
    EXPECT_NE(run.news().find("diverged"), std::string::npos);
    EXPECT_EQ(gas.f, start);
    for (int i = 0; i < 60 && !run.converged(); ++i) run.iterate(0);
    EXPECT_TRUE(run.converged());
}

TEST(TimeMarcher, IsStableAndConservativeFromRoughData)
{
    for (const TimeScheme scheme : {TimeScheme::ssprk2, TimeScheme::ssprk3})
        for (const auto& [dimension, degree, cells] : {std::tuple(1, 0, Cells::boxes),
                                                       {1, 1, Cells::boxes},
                                                       {1, 4, Cells::boxes},
                                                       {2, 2, Cells::simplices}})
        {
            const Problem problem =
                boxProblem(boxMesh(dimension, dimension == 1 ? 6 : 1, 0.1, cells), 0.5);
            DiscreteGas gas(problem, smallResolution(degree, scheme), oneRank, 0);
            roughen(gas);
            const double mass = massOf(gas), peak = largestValue(gas.f);
            TimeMarcher marcher(gas);
            EXPECT_GE(marcher.advance(0, 150 * marcher.stableStep()).steps, 150);
            EXPECT_NEAR(massOf(gas), mass, 1e-13);
            EXPECT_LT(largestValue(gas.f), 1.5 * peak);
        }
}

// The wall's speed changes within a step, so wrong times at the stages would lower the order too.
TEST(TimeMarcher, HasOrdersTwoAndThree)
{
    Problem problem = boxProblem(boxMesh(1, 1), 1);
    problem.initialBkw = 0.7;
    problem.conditionsVary = true;
    problem.conditions = [steady = problem.conditions](double time)
    {
        std::vector<FaceConditions> conditions = steady(time);
        for (FaceConditions& face : conditions) face.mean.velocity *= std::sin(8 * time);
        return conditions;
    };
    for (const auto& [scheme, order] : {std::pair(TimeScheme::ssprk2, 2), {TimeScheme::ssprk3, 3}})
    {
        std::vector<AlignedVector<double>> results;
        for (const int steps : {20, 40, 80})
        {
            DiscreteGas gas(problem, smallResolution(1, scheme), oneRank, 0);
            TimeMarcher marcher(gas);
            for (int i = 0; i < steps; ++i)
                ASSERT_EQ(marcher.advance(0.4 * i / steps, 0.4 / steps).steps, 1);
            results.push_back(gas.f);
        }
        EXPECT_NEAR(std::log2(largestDifference(results[0], results[1])
                              / largestDifference(results[1], results[2])),
                    order, 0.15);
    }
}

TEST(CollisionTerm, SvdEqualsDirectWithFewerEvaluations)
{
    for (const auto& [dimension, degree, cells] : {std::tuple(1, 1, Cells::boxes),
                                                   {1, 2, Cells::boxes},
                                                   {2, 1, Cells::boxes},
                                                   {2, 2, Cells::simplices}})
        for (const bool conservative : {false, true})
        {
            const Problem problem = boxProblem(boxMesh(dimension, 2, 0.1, cells), 0);
            Resolution resolution = smallResolution(degree);
            resolution.collision.conservative = conservative;
            std::vector<AlignedVector<double>> results;
            std::vector<std::size_t> evaluations;
            for (const Projection projection : {Projection::direct, Projection::svd})
            {
                resolution.projection = projection;
                DiscreteGas gas(problem, resolution, oneRank, 0);
                roughen(gas);
                gas.collisionTerm.evaluate(gas.f.data(), results.emplace_back(gas.f.size()).data());
                evaluations.push_back(gas.collisions.evaluations());
            }
            EXPECT_LT(largestDifference(results[0], results[1]), 1e-11 * largestValue(results[0]));
            EXPECT_LT(evaluations[1], evaluations[0]);
        }
}

// For a linear f on a segment, Q is quadratic, and its projection takes the values at the Gauss
// points.
TEST(CollisionTerm, GalerkinEqualsNodalWhereThatIsExact)
{
    const Problem problem = boxProblem(boxMesh(1, 2), 0);
    std::vector<AlignedVector<double>> results;
    for (const Projection projection : {Projection::nodal, Projection::direct})
    {
        Resolution resolution = smallResolution(1);
        resolution.projection = projection;
        DiscreteGas gas(problem, resolution, oneRank, 0);
        roughen(gas);
        gas.collisionTerm.evaluate(gas.f.data(), results.emplace_back(gas.f.size()).data());
    }
    EXPECT_LT(largestDifference(results[0], results[1]), 1e-11 * largestValue(results[0]));
}

TEST(DiscreteGas, StopsWhereItIsNotFinite)
{
    const Problem problem = boxProblem(boxMesh(1, 3), 0.1);
    DiscreteGas gas(problem, smallResolution(1), oneRank, 0);
    SteadySolver solver(gas);
    gas.f[gas.grid.size() + 5] = std::nan("");
    EXPECT_THROW(solver.iterate(), std::runtime_error);
}

} // namespace dgfs::test
