#include "collision/BackendTrial.H"

#include <algorithm>
#include <array>
#include <chrono>
#include <cmath>
#include <exception>
#include <random>
#include <sstream>

namespace dgfs
{
namespace
{

// Humps with noise on them, each different, so that every mode and every place in a batch counts.
struct TrialSample
{
    TrialSample(int n, int points, bool evenInZ) : count(points), size(std::size_t(n) * n * n)
    {
        std::mt19937 random(1);
        std::uniform_real_distribution<double> noise(0.5, 1);
        for (int line = 0; line < 3 * count; ++line)
        {
            const double centre = (n - 1) / 2.0 + (evenInZ && line % 3 == 2 ? 0 : noise(random));
            for (int i = 0; i < n; ++i)
                factors.push_back(std::exp(-std::pow(8 * (i - centre) / n, 2)));
        }
        for (int point = 0; point < count; ++point)
        {
            const double* const x = &factors[std::size_t(3) * n * point];
            for (int line = 0; line < n * n; ++line)
                for (int k = 0; k < n; ++k)
                    f.push_back(evenInZ && 2 * k >= n
                                    ? f[f.size() + n - 1 - 2 * k]
                                    : noise(random) * x[line / n] * x[n + line % n] * x[2 * n + k]);
        }
    }

    int count;
    std::size_t size;
    std::vector<double> f, factors;
};

// The gain and both frequencies about a background, and the gain and frequency of two functions.
using TrialResults = std::array<std::vector<double>, 5>;

// Returns the seconds for one evaluation.
double evaluateSample(const CollisionBackend& backend, const TrialSample& sample, int workers,
                      TrialResults& first)
{
    std::vector<std::unique_ptr<CollisionWorker>> team;
    std::vector<TrialResults> results(workers);
    for (TrialResults& own : results)
    {
        team.push_back(backend.newWorker());
        for (std::size_t i = 0; i < own.size(); ++i)
            own[i].resize(i < 3 ? sample.f.size() : sample.size);
    }

    // The first round also makes the plans and the buffers.
    double best = 1e300;
    for (int round = 0; round < 2; ++round)
    {
        const auto start = std::chrono::steady_clock::now();
        std::exception_ptr failure;
#pragma omp parallel for schedule(static) num_threads(workers)
        for (int worker = 0; worker < workers; ++worker)
        {
            try
            {
                TrialResults& own = results[worker];
                team[worker]->evaluate({sample.count, sample.f.data(), nullptr,
                                        sample.factors.data(), own[0].data(), own[1].data(),
                                        own[2].data()});
            }
            catch (...)
            {
#pragma omp critical
                failure = std::current_exception();
            }
        }
        if (failure) std::rethrow_exception(failure);
        best = std::min(
            best, std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count());
    }

    first = std::move(results[0]);
    team[0]->evaluate({1, sample.f.data(), &sample.f[sample.size], nullptr, first[3].data(),
                       first[4].data(), nullptr});
    return best / (sample.count * workers);
}

} // namespace

BackendTrial BackendTrial::of(const CollisionBackend& device, const CollisionBackend& cpu,
                              const CollisionWeights& weights, const BackendHints& hints)
{
    const TrialSample sample(weights.modes(), std::clamp(device.newWorker()->batchSize(), 2, 64),
                             hints.evenInZ);
    TrialResults found, wanted;
    BackendTrial trial;
    trial.deviceSeconds = evaluateSample(device, sample, hints.workers, found);
    trial.cpuSeconds = evaluateSample(cpu, sample, hints.workers, wanted);

    // Some hundred times the rounding that two right back ends differ by.
    trial.tolerance = hints.singlePrecision ? 1e-4 : 1e-11;
    for (std::size_t i = 0; i < wanted.size(); ++i)
    {
        double largest = 0, worst = 0;
        for (std::size_t v = 0; v < wanted[i].size(); ++v)
        {
            largest = std::max(largest, std::abs(wanted[i][v]));
            worst = std::isfinite(found[i][v])
                        ? std::max(worst, std::abs(found[i][v] - wanted[i][v]))
                        : HUGE_VAL;
        }
        trial.difference = std::max(trial.difference, worst / largest);
    }
    return trial;
}

std::string BackendTrial::figures() const
{
    std::ostringstream text;
    text.precision(3);
    text << "on a sample the GPU differs from the CPU by " << difference << ", where " << tolerance
         << " is allowed, and takes " << 1e3 * deviceSeconds
         << " ms an evaluation against the CPU's " << 1e3 * cpuSeconds << " ms";
    return text.str();
}

} // namespace dgfs
