#include "TestCases.H"
#include "solver/moments/DuctWidths.H"
#include "solver/steady/SteadySolver.H"
#include "solver/time/TimeMarcher.H"

namespace dgfs::test
{
namespace
{

TEST(SteadySolver, KeepsAGasAtRestOnEveryShapeOfCell)
{
    for (const int dimension : {1, 2, 3})
        for (const Cells cells : {Cells::boxes, Cells::simplices})
        {
            const Problem problem = boxProblem(boxMesh(dimension, 2, 0.1, cells), 0);
            StoredGas gas(problem, smallResolution(dimension == 3 ? 1 : 3), oneRank, 0);
            const AlignedVector<double> start = valuesOf(gas);
            SteadySolver solver(gas);
            solver.iterate();
            EXPECT_TRUE(solver.converged());
            EXPECT_LT(largestDifference(valuesOf(gas), start), 1e-12 * largestValue(start));
        }
}

TEST(SteadySolver, ReachesTheStateThatTimeMarchingKeeps)
{
    const Problem problem = boxProblem(boxMesh(2, 2, 0.1, Cells::simplices), 0.5);
    Resolution resolution = smallResolution(1, TimeScheme::ssprk3);
    resolution.tolerance = 1e-10;
    StoredGas gas(problem, resolution, oneRank, 0);
    SteadySolver solver(gas);
    for (int i = 0; i < 60 && !solver.converged(); ++i) solver.iterate();
    ASSERT_TRUE(solver.converged());
    EXPECT_NEAR(massOf(gas), 1, 1e-13);

    const AlignedVector<double> steady = valuesOf(gas);
    TimeMarcher(gas).advance(0, 0.1, {});
    EXPECT_LT(largestDifference(valuesOf(gas), steady), 1e-9 * largestValue(steady));
}

TEST(SteadySolver, StartsCoarseAndEndsWhereARunAtOneDegreeDoes)
{
    for (const Cells cells : {Cells::boxes, Cells::simplices})
    {
        const Problem problem = boxProblem(boxMesh(2, 2, 0.1, cells), 0.5);
        Resolution resolution = smallResolution(2);
        resolution.collision.directions = 16;
        resolution.tolerance = 1e-9;
        StoredGas plain(problem, resolution, oneRank, 0), gas(problem, resolution, oneRank, 0);
        SteadySolver solver(plain, 0);
        for (int i = 0; i < 60 && !solver.converged(); ++i) solver.iterate();

        SteadySolver run(gas);
        run.iterate(0);
        EXPECT_TRUE(run.stage().lowDegree);
        EXPECT_NEAR(massOf(gas), 1, 1e-13);
        for (int i = 0; i < 60 && !run.converged(); ++i) run.iterate(0);
        ASSERT_TRUE(solver.converged() && run.converged());
        EXPECT_LT(largestDifference(valuesOf(gas), valuesOf(plain)),
                  1e-8 * largestValue(valuesOf(plain)));
    }
}

// A loose tolerance must not end a run at the coarse resolution.
TEST(SteadySolver, ConvergesOnlyWithTheSettingsInForce)
{
    for (const double speed : {0.0, 0.5})
    {
        const Problem problem = boxProblem(boxMesh(1, 3), speed);
        Resolution resolution = smallResolution(3);
        resolution.collision.directions = 16;
        resolution.tolerance = 0.5;
        StoredGas gas(problem, resolution, oneRank, 0);
        SteadySolver run(gas);
        for (int i = 0; i < 20 && !run.converged(); ++i) run.iterate(0);
        EXPECT_TRUE(run.converged());
        EXPECT_FALSE(run.stage().lowDegree);
        EXPECT_EQ(run.stage().collision.directions, 16);
    }
}

// Only the coarse gas is given the wall that spoils it.
TEST(SteadySolver, StartsAgainIfTheCoarseStartDiverges)
{
    Problem problem = boxProblem(boxMesh(1, 3), 0.5);
    Resolution resolution = smallResolution(2);
    resolution.collision.directions = 16;
    StoredGas gas(problem, resolution, oneRank, 0);
    const AlignedVector<double> start = valuesOf(gas);
    problem.conditions = boxProblem(boxMesh(1, 3), std::nan("")).conditions;

    SteadySolver run(gas);
    run.iterate(0);
    EXPECT_NE(run.stageMessage().find("diverged"), std::string::npos);
    EXPECT_EQ(valuesOf(gas), start);
    for (int i = 0; i < 60 && !run.converged(); ++i) run.iterate(0);
    EXPECT_TRUE(run.converged());
}

TEST(DiscreteGas, StopsWhereItIsNotFinite)
{
    const Problem problem = boxProblem(boxMesh(1, 3), 0.1);
    StoredGas gas(problem, smallResolution(1), oneRank, 0);
    SteadySolver solver(gas);
    gas.changeF()[0].row(1)[5] = std::nan("");
    EXPECT_THROW(solver.iterate(), std::runtime_error);
}

// The map alone would take two thousand steps.
TEST(AndersonMixing, SolvesALinearProblemOnAnyVector)
{
    const Metric metric{Eigen::Vector2d(1, 3), Eigen::VectorXd::LinSpaced(packetSize, 1, 2)};
    const Eigen::VectorXd rates = Eigen::VectorXd::LinSpaced(4, 0.01, 1.5).replicate(8, 1);
    AndersonMixing mixing(metric, oneRank);
    Eigen::VectorXd x = Eigen::VectorXd::Zero(32);
    for (int i = 0; i < 25; ++i)
    {
        const Eigen::VectorXd change = rates.cwiseProduct(Eigen::VectorXd::Ones(32) - x);
        x += change;
        Eigen::VectorXf::Map(mixing.beginResidual(), 32) = change.cast<float>();
        const double norm = metric.norm(change.data(), oneRank);
        EXPECT_NEAR(mixing.endResidual(), norm, 1e-5 * norm + 1e-14);
        if (const float* const step = mixing.extrapolation())
            x += Eigen::VectorXf::Map(step, 32).cast<double>();
    }
    EXPECT_LT((x.array() - 1).abs().maxCoeff(), 1e-7);
}

// Its rows are much alike, as those of f are.
TEST(Sketch, KeepsDotProducts)
{
    const Metric metric{Eigen::VectorXd::LinSpaced(3000, 1, 3),
                        Eigen::VectorXd::LinSpaced(208, 2, 1)};
    std::array<Eigen::VectorXf, 2> vectors;
    for (int i = 0; i < 2; ++i)
        vectors[i] = Eigen::ArrayXf::LinSpaced(Eigen::Index(metric.size()), 0, float(3 + i)).cos();
    const Sketch sketch(metric);
    const Sketch::Result a = sketch.of(vectors[0].data()), b = sketch.of(vectors[1].data());
    const Eigen::VectorXd sum = (vectors[0] + vectors[1]).cast<double>();
    const double square = std::pow(metric.norm(sum.data(), oneRank), 2);
    EXPECT_LT(a.values.size(), 40000);
    EXPECT_NEAR(sketch.of(sum.cast<float>().eval().data()).square, square, 1e-10 * square);
    EXPECT_NEAR(a.values.dot(b.values), (square - a.square - b.square) / 2, 0.02 * a.square);
}

TEST(DuctWidths, AreTheDistanceBetweenPlatesAndLessInTheCornerOfABox)
{
    for (const double width : ductWidths(boxProblem(boxMesh(1, 20), 0), 100))
        EXPECT_NEAR(width, 1, 0.05);
    const std::vector<double> widths = ductWidths(boxProblem(boxMesh(2, 15), 0), 100);

    // The torsion of a square bar has 0.07367 in its middle.
    EXPECT_NEAR(widths[15 * 7 + 7], 2 * std::sqrt(2 * 0.07367), 0.01);
    EXPECT_LT(widths[0], 0.3);
}

TEST(Schedule, PassesThroughItsStagesInOrder)
{
    Resolution resolution = smallResolution(2);
    resolution.collision.directions = 16;
    resolution.collision.mixedPrecision = resolution.acceleration = true;
    Schedule schedule(boxProblem(boxMesh(1, 2), 0), resolution, Schedule::Start::otherRun);
    EXPECT_FALSE(schedule.advance(1, false));
    EXPECT_EQ(schedule.stage().collision.directions, 6);
    EXPECT_TRUE(schedule.advance(1e-2, false));
    EXPECT_EQ(schedule.stage().collision.directions, 16);
    for (int i = 0; i < 3; ++i) schedule.advance(1e-4, false);
    EXPECT_FALSE(schedule.stage().collision.mixedPrecision);
    EXPECT_TRUE(schedule.stage().correction);
}

TEST(Schedule, GrowsCautiousInAStallAndBoldAgainAfterIt)
{
    Resolution resolution = smallResolution(2);
    resolution.acceleration = true;
    Schedule schedule(boxProblem(boxMesh(1, 2), 0), resolution, Schedule::Start::steadyRun);
    for (int i = 0; i < 120; ++i) schedule.advance(i % 2 == 0 ? 0.1 : 0.12, false);
    EXPECT_TRUE(schedule.stage().correction);
    EXPECT_TRUE(schedule.exhausted());
    for (int i = 0; i < 24; ++i) schedule.advance(0.1 * std::pow(0.5, i), false);
    EXPECT_EQ(schedule.stage().caution, 1);
}

TEST(Schedule, GivesSlowSweepsTheCorrectionIfItMay)
{
    for (const bool may : {false, true})
    {
        Resolution resolution = smallResolution(2);
        resolution.mayAccelerate = may;
        Schedule schedule(boxProblem(boxMesh(1, 2), 0), resolution, Schedule::Start::steadyRun);
        for (int i = 0; i < 12; ++i) schedule.advance(std::pow(0.95, i), false);
        EXPECT_EQ(schedule.stage().correction, may);
    }
}

} // namespace
} // namespace dgfs::test
