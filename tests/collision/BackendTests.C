// One body of tests for every back end.
#include "TestCases.H"
#include "collision/BackendsUnderTest.H"
#include "collision/kernels/SoftSphereKernel.H"

#include <algorithm>
#include <random>

namespace dgfs::test
{
namespace
{

enum class Form : std::uint8_t
{
    quadratic,
    bilinear,
    background
};

struct Trial
{
    int modes, radii, directions, angularDegree;
    bool even;
};

std::vector<double> noise(std::mt19937& random, int lines, int n, bool even)
{
    std::uniform_real_distribution<double> uniform(-1, 1);
    std::vector<double> values(std::size_t(lines) * n);
    for (std::size_t i = 0; i < values.size(); ++i)
        values[i] = even && 2 * (i % n) >= std::size_t(n) && i % n != n - 1 - i % n
                        ? values[i - i % n + n - 1 - i % n]
                        : uniform(random);
    return values;
}

// White noise is the hardest band-limited input: it fills every mode, the Nyquist one included.
void compareWithReference(const BackendUnderTest& tested, const Trial& trial, Form form,
                          bool single)
{
    CollisionSettings settings;
    settings.modes = trial.modes;
    settings.radii = trial.radii;
    settings.directions = trial.directions;
    settings.angularDegree = trial.angularDegree;
    settings.polarAxis = trial.modes % 3;
    const CollisionWeights weights(SoftSphereKernel(1, 0.7, trial.angularDegree > 0 ? 1.6 : 1, 1),
                                   settings, 5);

    const int count = trial.modes < 12 ? 5 : 1, n = trial.modes;
    std::mt19937 random(n);
    const std::vector<double> f = noise(random, count * n * n, n, trial.even),
                              g = noise(random, count * n * n, n, trial.even),
                              factors = noise(random, 3 * count, n, trial.even);
    const auto run = [&](const CollisionBackend& backend)
    {
        std::vector<double> results(3 * f.size());
        backend.newWorker()->evaluate({count, f.data(), form == Form::bilinear ? g.data() : nullptr,
                                       form == Form::background ? factors.data() : nullptr,
                                       results.data(), &results[f.size()], &results[2 * f.size()]});
        return results;
    };
    const std::vector<double> wanted = run(*newBackend("reference", weights, {})),
                              found = run(*tested.make(weights, {trial.even, single}));

    double size = 0;
    for (const double value : wanted) size = std::max(size, std::abs(value));
    ASSERT_GT(size, 1e-4);
    for (std::size_t i = 0; i < wanted.size(); ++i)
        ASSERT_NEAR(found[i], wanted[i], (single ? 2e-5 : 1e-13) * size)
            << "modes " << n << ", form " << int(form) << ", single " << single << ", at " << i;
}

} // namespace

class Backend : public testing::TestWithParam<BackendUnderTest>
{
protected:
    void SetUp() override
    {
        if (const std::string reason = GetParam().unavailable(); !reason.empty())
            GTEST_SKIP() << reason;
    }

    static void compareAll(const std::vector<Trial>& trials,
                           const std::vector<Form>& forms = {Form::quadratic, Form::bilinear,
                                                             Form::background})
    {
        for (const Trial& trial : trials)
            for (const Form form : forms)
                for (const bool single : {false, true})
                    ASSERT_NO_FATAL_FAILURE(compareWithReference(GetParam(), trial, form, single));
    }
};

TEST_P(Backend, EqualsTheReferenceOnAwkwardSizes)
{
    compareAll({{4, 1, 6, 0, false},
                {7, 2, 6, 0, false},
                {10, 3, 16, 0, false},
                {13, 2, 24, 0, false},
                {22, 1, 6, 0, false}});
}

TEST_P(Backend, EqualsTheReferenceOnEveryUnrolledLength)
{
    for (const int modes : {8, 12, 14, 16, 18, 20, 24, 28, 32, 36, 40, 44, 48, 56, 64})
        compareAll({{modes, 1, 6, 0, false}}, {Form::quadratic});
}

TEST_P(Backend, EqualsTheReferenceForKernelsThatDependOnAngle)
{
    compareAll({{9, 2, 6, 2, false}, {12, 2, 16, 4, false}, {10, 1, 32, 2, false}});
}

TEST_P(Backend, EqualsTheReferenceOnHalfTheGrid)
{
    compareAll(
        {{10, 2, 6, 0, true}, {20, 2, 16, 0, true}, {12, 1, 16, 4, true}, {14, 1, 24, 2, true}});
}

// The rows are a vacuum, an undershoot, and gases of the size that SI units give.
TEST_P(Backend, TakesWholeRowsAsTheReferenceDoes)
{
    CollisionSettings settings;
    settings.modes = 12;
    settings.radii = 2;
    settings.leastFrequencyShare = 0.2;
    const CollisionWeights weights(SoftSphereKernel(1, 0.7, 1.3, 1), settings, 7);
    for (int trial = 0; trial < 6; ++trial)
    {
        const bool even = trial % 2 == 1, single = trial >= 4;
        const VelocityGrid grid(trial / 2 == 1
                                    ? VelocityGridSettings{{12, 12, 12}, 7, {}, even}
                                    : VelocityGridSettings{{18, 14, 12}, 7, {5.6, 5, 0}, even},
                                2);
        const ModeGridMap map(grid, settings.modes);
        const std::size_t length = grid.size();
        const std::array scales{0.0, -1e-3, 1.0, 1e12, 3e12};
        AlignedVector<double> f;
        for (const double scale : scales)
            for (const double value : randomDistribution(grid, unsigned(f.size())))
                f.push_back(scale * value);

        RowDefects defects[2];
        const auto run = [&](const CollisionBackend& backend, RowDefects& largest)
        {
            AlignedVector<double> q(f.size());
            const std::unique_ptr<RowWorker> worker = backend.newRowWorker(map.layout(), weights);
            for (std::size_t row = 0; row < scales.size(); row += worker->batchSize())
                largest.add(worker->evaluate(
                    &f[row * length], &q[row * length],
                    std::min<std::size_t>(worker->batchSize(), scales.size() - row)));
            return q;
        };
        const AlignedVector<double> wanted = run(*newBackend("reference", weights, {}), defects[0]),
                                    found =
                                        run(*GetParam().make(weights, {even, single}), defects[1]);
        const double tolerance = single ? 2e-5 : 1e-12;
        ASSERT_GT(largestValue(wanted), 1e20);
        for (std::size_t at = 0; at < f.size(); at += length)
        {
            const AlignedVector<double> own(&found[at], &found[at] + length),
                right(&wanted[at], &wanted[at] + length);
            EXPECT_LE(largestDifference(own, right), tolerance * largestValue(right))
                << trial << ", " << at / length;
            EXPECT_LE(invariants(grid, own.data()).norm(), 1e-12 * largestValue(right));
        }
        EXPECT_NEAR(defects[1].rate, defects[0].rate, tolerance * defects[0].rate);
        EXPECT_NEAR(defects[1].defect, defects[0].defect, tolerance * defects[0].rate);
    }
}

INSTANTIATE_TEST_SUITE_P(All, Backend, testing::ValuesIn(backendsUnderTest()),
                         [](const auto& info) { return info.param.name; });

} // namespace dgfs::test
