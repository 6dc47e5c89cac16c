#include "TestCases.H"
#include "gas/MixtureRows.H"
#include "collision/kernels/LennardJonesKernel.H"
#include "simd/Decompositions.H"
#include "simd/RowKernels.H"
#include "velocity/BkwSolution.H"
#include "velocity/Maxwellian.H"

namespace dgfs::test
{
namespace
{

// Chapman and Enskog's solution for a polynomial, over that polynomial's own, in units of mu / p.
double relaxationTime(const CompactOperator& compact,
                      const std::vector<std::pair<HermiteBasis::Powers, double>>& terms)
{
    const HermiteBasis& basis = compact.basis();
    Eigen::MatrixXd rates(basis.size(), basis.size());
    AlignedVector<double> in(compact.packetLength()), out(in.size());
    for (std::size_t j = 0; j < std::size_t(basis.size()); ++j)
    {
        std::fill(in.begin(), in.end(), 0.0);
        in[j * packetSize] = 1;
        compact.relax(in.data(), out.data());
        for (int i = 0; i < basis.size(); ++i)
            rates(i, Eigen::Index(j)) = -out[std::size_t(i) * packetSize];
    }

    Eigen::VectorXd polynomial = Eigen::VectorXd::Zero(basis.size());
    for (const auto& [powers, value] : terms) polynomial[basis.indexOf(powers)] = value;
    rates += 1e-8 * Eigen::MatrixXd::Identity(basis.size(), basis.size());
    return polynomial.dot((inverseOf(rates) * polynomial).eval()) / polynomial.squaredNorm();
}

// Degree 8 holds four Sonine terms of the stress, and three of the heat flux. The hard spheres'
// factors for those are in Chapman and Cowling (1970), section 10.21.
TEST(CompactOperator, HasThePublishedViscosityAndConductivity)
{
    const std::vector<std::pair<HermiteBasis::Powers, double>> stress{{{1, 1, 0}, 1}},
        heat{{{3, 0, 0}, std::sqrt(3)}, {{1, 2, 0}, 1}, {{1, 0, 2}, 1}};
    const CompactOperator maxwell(maxwellMolecules(), {5, 1.3}, false),
        spheres(SoftSphereKernel(1, 0.5, 1, 1), {8, 1}, true);
    EXPECT_NEAR(relaxationTime(maxwell, stress), 1, 1e-6);
    EXPECT_NEAR(relaxationTime(maxwell, heat), 1.5, 1e-6);
    EXPECT_NEAR(relaxationTime(spheres, stress), 1.01600, 1e-5);
    EXPECT_NEAR(relaxationTime(spheres, heat) / 1.5, 1.02482, 1e-5);
}

AlignedVector<double> compactOf(const VelocityGrid& grid, const CollisionKernel& kernel, int degree,
                                const AlignedVector<double>& f)
{
    AlignedVector<double> q(f.size());
    MixtureRows(gasOf(kernel), {&grid}, {degree, 1}, true).evaluate(f.data(), q.data(), 1);
    return q;
}

// Maxwell molecules' moments are closed, so those within the basis are exact. The sixth needs the
// quadratic terms.
TEST(CompactOperator, FollowsTheMomentsOfTheBkwSolution)
{
    const VelocityGrid grid({{32, 32, 32}, 9}, 0);
    const GasState state{1, Vector(0.3, -0.2, 0.1), 1.1};
    AlignedVector<double> f(grid.size()), slope(f.size());
    fillBkw(grid, state, 0.7, f.data());
    fillBkwSlope(grid, state, 0.7, slope.data());
    const AlignedVector<double> q = compactOf(grid, maxwellMolecules(), 8, f);
    for (const int power : {2, 3, 4})
    {
        double found = 0, wanted = 0;
        for (std::size_t v = 0; v < f.size(); ++v)
        {
            const double weight =
                grid.weights()[v]
                * std::pow((grid.velocity(v) - state.velocity).squaredNorm(), power);
            found += weight * q[v];
            wanted += weight * slope[v] * 0.3 / 6;
        }
        EXPECT_NEAR(found / wanted, 1, 1e-5) << power;
    }
}

TEST(CompactOperator, ConservesAndTendsToTheSpectralOneForEveryKernel)
{
    const VelocityGrid grid({{28, 28, 28}, 8}, 0);
    const AlignedVector<double> f = randomDistribution(grid, 3);
    const SoftSphereKernel hard(1, 0.5, 1, 1), soft(1, 0.81, 1.4, 1);
    const LennardJonesKernel attracting(1, 0.5);
    for (const CollisionKernel* kernel :
         std::initializer_list<const CollisionKernel*>{&hard, &soft, &attracting})
    {
        CollisionSettings settings{"cpu", 28, 14, 48};
        settings.angularDegree = 6;
        settings.cutoff = 1.1;
        AlignedVector<double> wanted(f.size());
        CollisionOperator(grid, *kernel, settings).evaluate(f.data(), wanted.data(), 1);

        const auto lowMoments =
            [&, tests = HermiteBasis(4, false).testsOn(grid, 1)](const AlignedVector<double>& q)
        {
            AlignedVector<double> values(tests.size() / q.size());
            dotRows(tests.data(), int(values.size()), q.data(), q.size(), values.data());
            return values;
        };

        std::vector<double> errors;
        for (const int degree : {3, 5, 8})
        {
            const AlignedVector<double> q = compactOf(grid, *kernel, degree, f);
            EXPECT_LT(invariants(grid, q.data()).norm(), 1e-12 * largestValue(q));
            errors.push_back(largestDifference(q, wanted) / largestValue(wanted));
            if (degree < 5) continue;
            EXPECT_LT(largestDifference(lowMoments(q), lowMoments(wanted)),
                      0.01 * largestValue(lowMoments(wanted)));
        }
        EXPECT_LT(errors[1], errors[0]);
        EXPECT_LT(errors[2], errors[1]);
    }
}

TEST(HermiteBasis, CarriesMomentsBetweenFrames)
{
    const VelocityGrid grid({{40, 40, 40}, 11}, 0);
    const HermiteBasis basis(6, false);
    const AlignedVector<double> f = randomDistribution(grid, 1);
    const GasState frame{1, Vector(0.5, -0.3, 0.2), 0.8};
    Eigen::VectorXd atRest = Eigen::VectorXd::Zero(basis.size()), inFrame = atRest;
    for (std::size_t v = 0; v < f.size(); ++v)
    {
        atRest += grid.weights()[v] * f[v] * basis.valuesAt(grid.velocity(v) / std::sqrt(1.2));
        inFrame += grid.weights()[v] * f[v]
                   * basis.valuesAt((grid.velocity(v) - frame.velocity) / std::sqrt(frame.theta));
    }
    EXPECT_LT((basis.momentsToFrame(frame, 1.2, atRest) - inFrame).norm(), 1e-12);
    EXPECT_LT((basis.momentsFromFrame(frame, 1.2, inFrame) - atRest).norm(), 1e-12);

    const Moments found = basis.physicalMoments(atRest.data(), 1, 1.2),
                  wanted = moments(grid, f.data());
    EXPECT_LT((found.pressure - wanted.pressure).norm() + (found.heatFlux - wanted.heatFlux).norm(),
              1e-12);
}

} // namespace
} // namespace dgfs::test
