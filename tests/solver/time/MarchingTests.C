#include "TestCases.H"
#include "solver/time/TimeMarcher.H"

namespace dgfs::test
{
namespace
{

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
            StoredGas gas(problem, smallResolution(degree, scheme), oneRank, 0);
            roughen(gas);
            const double mass = massOf(gas), peak = largestValue(valuesOf(gas));
            TimeMarcher marcher(gas);
            EXPECT_GE(marcher.advance(0, 150 * marcher.stableStep(), {}).steps, 150);
            EXPECT_NEAR(massOf(gas), mass, 1e-13);
            EXPECT_LT(largestValue(valuesOf(gas)), 1.5 * peak);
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
            StoredGas gas(problem, smallResolution(1, scheme), oneRank, 0);
            TimeMarcher marcher(gas);
            for (int i = 0; i < steps; ++i)
                ASSERT_EQ(marcher.advance(0.4 * i / steps, 0.4 / steps, {}).steps, 1);
            results.push_back(valuesOf(gas));
        }
        EXPECT_NEAR(std::log2(largestDifference(results[0], results[1])
                              / largestDifference(results[1], results[2])),
                    order, 0.15);
    }
}

} // namespace
} // namespace dgfs::test
