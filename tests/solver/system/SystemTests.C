#include "TestCases.H"
#include "solver/results/Balances.H"
#include "solver/steady/SteadySolver.H"
#include "solver/time/TimeMarcher.H"

namespace dgfs::test
{
namespace
{

// One of each representation.
std::vector<Resolution> resolutions()
{
    Resolution stored = smallResolution(1), streamed = stored;
    stored.grid = {{24, 24, 24}, 7, {5.6, 5.6, 5.6}};
    stored.momentDegree = streamed.momentDegree = 5;
    streamed.grid = {{}, 0, {}, false, {8, 4, raySize, 1}};
    stored.tolerance = streamed.tolerance = 1e-9;
    stored.acceleration = streamed.acceleration = true;
    return {stored, streamed};
}

TEST(KineticSystem, HasAResidualThatChangesNothing)
{
    const Problem problem = boxProblem(boxMesh(2, 2, 0.1), 0.3);
    for (const Resolution& resolution : resolutions())
    {
        const std::unique_ptr<DiscreteGas> gas = newGas(problem, resolution, oneRank, 0);
        KineticSystem system(*gas, {resolution.collision, false, true});
        system.freeze();
        const AlignedVector<double> x = gas->state();
        std::vector<float> first(x.size()), second(x.size());
        system.residual(first.data());
        system.residual(second.data());
        EXPECT_EQ(gas->state(), x);
        EXPECT_EQ(first, second);

        system.advance();
        AlignedVector<double> sum = x;
        for (std::size_t i = 0; i < x.size(); ++i) sum[i] += first[i];
        EXPECT_GT(largestDifference(gas->state(), x), 1e-3 * largestValue(x));
        EXPECT_LT(largestDifference(gas->state(), sum), 1e-7 * largestValue(x));
    }
}

// What the tangent leaves of a change of the residual is of second order.
TEST(KineticSystem, HasATangentThatIsTheResidualsDerivative)
{
    const Problem problem = boxProblem(boxMesh(2, 2, 0.1), 0.3);
    for (const Resolution& resolution : resolutions())
    {
        const std::unique_ptr<DiscreteGas> gas = newGas(problem, resolution, oneRank, 0);
        KineticSystem system(*gas, {resolution.collision, false, true});
        system.freeze();
        const AlignedVector<double> x = gas->state();
        std::vector<float> r(x.size()), moved(x.size());
        system.residual(r.data());
        const AlignedVector<double> dx(r.begin(), r.end());
        AlignedVector<double> dr(x.size()), found(x.size());
        system.tangent(dx.data(), dr.data());
        EXPECT_EQ(gas->state(), x);

        std::vector<double> errors;
        for (const double step : {0.02, 0.01})
        {
            for (std::size_t i = 0; i < x.size(); ++i) gas->changeState()[i] = x[i] + step * dx[i];
            system.residual(moved.data());
            for (std::size_t i = 0; i < x.size(); ++i) found[i] = (moved[i] - r[i]) / step;
            errors.push_back(largestDifference(found, dr) / largestValue(dr));
        }
        EXPECT_LT(errors[1], 0.01);
        EXPECT_NEAR(errors[0] / errors[1], 2, 0.2);
    }
}

// The example of docs/architecture.md: gamma d(c f)/dc, by which each molecule loses its velocity
// at the rate gamma.
class Friction : public LocalTerm
{
public:
    explicit Friction(double gamma) : gamma_(gamma) {}

    void add(int /*component*/, const HermiteBasis& basis, const Frames& frames,
             const double* moments, double* rates) const override
    {
        for (int lane = 0; lane < packetSize; ++lane)
        {
            const Vector shift = frames[lane].velocity / std::sqrt(frames[lane].theta);
            for (int i = 0; i < basis.size(); ++i)
            {
                for (int d = 0; d < 3; ++d)
                {
                    // (x + shift) h_n' = n h_n + shift sqrt(n) h_(n-1) + sqrt(n (n - 1)) h_(n-2)
                    HermiteBasis::Powers powers = basis.powers(i);
                    const double n = powers[d];
                    for (const double factor : {n, shift[d] * std::sqrt(n), std::sqrt(n * (n - 1))})
                    {
                        if (const int j = basis.indexOf(powers); j >= 0)
                            rates[i * packetSize + lane] -=
                                gamma_ * factor * moments[j * packetSize + lane];
                        --powers[d];
                    }
                }
            }
        }
    }

    double rate(double /*theta*/) const override { return 5 * gamma_; }

private:
    double gamma_;
};

// Without walls, theta falls as exp(-2 gamma t).
TEST(LocalTerm, ActsInTime)
{
    Problem problem = boxProblem(boxMesh(1, 1), 0);
    for (Patch& patch : problem.patches) patch.kind = PatchKind::mirror;
    problem.otherTerms.push_back(std::make_shared<Friction>(0.2));
    Resolution resolution = resolutions()[0];
    resolution.timeScheme = TimeScheme::ssprk3;
    StoredGas gas(problem, resolution, oneRank, 0);
    TimeMarcher marcher(gas);
    marcher.advance(0, 0.5, {});
    EXPECT_NEAR(stateOf(gas.cellInvariants()[0]).theta, std::exp(-0.2), 1e-6);
    EXPECT_LT(marcher.balances().errors().maxCoeff(), 1e-6);
}

// The walls must give what the friction takes, which is 2 gamma times the energy.
TEST(LocalTerm, ActsOnEachRepresentationAndCountsInTheBalance)
{
    Problem problem = boxProblem(boxMesh(1, 4), 0);
    problem.otherTerms.push_back(std::make_shared<Friction>(0.05));
    std::vector<double> heats;
    for (const Resolution& resolution : resolutions())
    {
        const std::unique_ptr<DiscreteGas> gas = newGas(problem, resolution, oneRank, 0);
        SteadySolver solver(*gas);
        for (int i = 0; i < 30 && !solver.converged(); ++i) solver.iterate();
        ASSERT_TRUE(solver.converged());
        double energy = 0;
        for (const Invariants& mean : gas->cellInvariants()) energy += mean[4] / 4;
        const Balances balances = Balances::of(*gas);
        heats.push_back(balances.leaving.row(1).sum());
        EXPECT_NEAR(heats.back(), -0.1 * energy, 1e-8);
        EXPECT_LT(balances.errors().maxCoeff(), 1e-6);
    }
    EXPECT_NEAR(heats[0] / heats[1], 1, 2e-3);
}

} // namespace
} // namespace dgfs::test
