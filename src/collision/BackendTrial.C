#include "collision/BackendTrial.H"

#include <algorithm>
#include <array>
#include <chrono>
#include <cmath>
#include <exception>
#include <functional>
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

// The same on a velocity grid.
std::vector<double> trialRows(const RowLayout& layout, int count)
{
    std::mt19937 random(1);
    std::uniform_real_distribution<double> noise(0.5, 1);
    std::vector<double> rows, tensor;
    for (int point = 0; point < count; ++point)
    {
        const double theta = layout.largestTheta / 10, drift = noise(random) * std::sqrt(theta) / 4;
        tensor.clear();
        for (const double x : layout.axes[0].nodes)
            for (const double y : layout.axes[1].nodes)
                for (const double z : layout.axes[2].nodes)
                    tensor.push_back(
                        noise(random)
                        * std::exp(-((x - drift) * (x - drift) + y * y + z * z) / (2 * theta)));
        for (const int t : layout.tensorIndices) rows.push_back(tensor[t]);
    }
    return rows;
}

// The seconds in which all workers do their work at once. The first round makes the plans and the
// buffers.
double secondsOfTeam(int workers, const std::function<void(int)>& work)
{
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
                work(worker);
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
    return best;
}

using TrialResults = std::vector<std::vector<double>>;

// Gives the gain and both frequencies about a background, and the gain and frequency of two
// functions. Returns the seconds for one evaluation.
double evaluateSample(const CollisionBackend& backend, const TrialSample& sample, int workers,
                      TrialResults& first)
{
    std::vector<std::unique_ptr<CollisionWorker>> team(workers);
    for (auto& worker : team) worker = backend.newWorker();
    std::vector<TrialResults> results(workers,
                                      TrialResults(3, std::vector<double>(sample.f.size())));
    const double seconds = secondsOfTeam(
        workers,
        [&](int worker)
        {
            TrialResults& own = results[worker];
            team[worker]->evaluate({sample.count, sample.f.data(), nullptr, sample.factors.data(),
                                    own[0].data(), own[1].data(), own[2].data()});
        });
    first = std::move(results[0]);
    first.resize(5, std::vector<double>(sample.size));
    team[0]->evaluate({1, sample.f.data(), &sample.f[sample.size], nullptr, first[3].data(),
                       first[4].data(), nullptr});
    return seconds / (sample.count * workers);
}

// Likewise, and it adds Q of the rows to the results.
double evaluateRows(const CollisionBackend& backend, const CollisionWeights& weights,
                    const RowLayout& layout, int count, int workers, TrialResults& first)
{
    const std::vector<double> rows = trialRows(layout, count);
    std::vector<std::unique_ptr<RowWorker>> team(workers);
    for (auto& worker : team) worker = backend.newRowWorker(layout, weights);
    TrialResults results(workers, rows);
    const double seconds =
        secondsOfTeam(workers,
                      [&](int worker)
                      {
                          const int batch = team[worker]->batchSize();
                          for (int row = 0; row < count; row += batch)
                          {
                              const std::size_t at = row * layout.tensorIndices.size();
                              team[worker]->evaluate(&rows[at], &results[worker][at],
                                                     std::min(batch, count - row));
                          }
                      });
    first.push_back(results[0]);
    return seconds / (count * workers);
}

} // namespace

BackendTrial BackendTrial::of(const CollisionBackend& device, const CollisionBackend& cpu,
                              const CollisionWeights& weights, const BackendHints& hints,
                              const RowLayout* rows)
{
    const TrialSample sample(weights.modes(), std::clamp(device.newWorker()->batchSize(), 2, 64),
                             hints.evenInZ);
    const auto measure = [&](const CollisionBackend& backend, TrialResults& results)
    {
        const double seconds = evaluateSample(backend, sample, hints.workers, results);
        return rows ? evaluateRows(backend, weights, *rows, sample.count, hints.workers, results)
                    : seconds;
    };
    TrialResults found, wanted;
    BackendTrial trial;
    trial.deviceSeconds = measure(device, found);
    trial.cpuSeconds = measure(cpu, wanted);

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
