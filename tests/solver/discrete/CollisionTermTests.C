#include "TestCases.H"
#include "solver/discrete/NodeLimiter.H"

namespace dgfs::test
{
namespace
{

TEST(NodeLimiter, KeepsTheMeanAndLeavesAResolvedCellAlone)
{
    const Problem problem = boxProblem(boxMesh(1, 2), 0);
    StoredGas gas(problem, smallResolution(2), oneRank, 0);
    roughen(gas);
    Component& f = gas.changeF()[0];
    AlignedVector<double> copy, before(f.length()), after(f.length());
    EXPECT_EQ(limitNodes(gas.space, problem.gas, gas.f(), f.row(0), copy), f.row(0));

    for (std::size_t v = 0; v < f.length(); ++v) f.row(0)[v] *= -0.3;
    const double* const limited = limitNodes(gas.space, problem.gas, gas.f(), f.row(0), copy);
    const GasState first = stateOf(invariants(f.grid(), limited));
    EXPECT_GT(std::min(first.density, first.theta), 0);
    f.cellMean(0, before.data());
    gas.space.cellMean(0, limited, f.length(), after.data());
    EXPECT_LT(largestDifference(before, after), 1e-15 * largestValue(before));
    EXPECT_TRUE(std::equal(f.row(3), f.row(6), limited + 3 * f.length()));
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
                StoredGas gas(problem, resolution, oneRank, 0);
                roughen(gas);
                CollisionTerm term(gas, resolution.collision, {});
                term.evaluate(gas.f().data(), results.emplace_back(gas.f().size()).data());
                evaluations.push_back(term.spectral()[0].evaluations());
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
        StoredGas gas(problem, resolution, oneRank, 0);
        roughen(gas);
        CollisionTerm term(gas, resolution.collision, {});
        term.evaluate(gas.f().data(), results.emplace_back(gas.f().size()).data());
    }
    EXPECT_LT(largestDifference(results[0], results[1]), 1e-11 * largestValue(results[0]));
}

} // namespace
} // namespace dgfs::test
