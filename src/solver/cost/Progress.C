#include "solver/cost/Progress.H"
#include "velocity/BkwSolution.H"

#include <omp.h>

#include <sstream>

namespace dgfs
{

std::string Progress::note(double stepsToEnd, double excess)
{
    ++steps_;
    excesses_.push_back(excess);
    if (excesses_.size() > 10) excesses_.pop_front();
    const Clock::time_point now = Clock::now();
    if (now - told_ < std::chrono::seconds(10)) return {};
    told_ = now;

    double left = std::max(stepsToEnd, 0.0);
    if (excess > 0 && excess < excesses_.front())
        left = std::min(left, std::max(std::log(excess), 0.0) * double(excesses_.size() - 1)
                                  / std::log(excesses_.front() / excess));
    const double seconds =
        left * std::chrono::duration<double>(now - start_).count() / double(steps_);

    std::ostringstream text;
    text << "Progress: " << std::lround(100 * double(steps_) / (double(steps_) + left))
         << "%, about ";
    text << std::lround(seconds
                        / (seconds < 120    ? 1
                           : seconds < 7200 ? 60
                                            : 3600))
         << (seconds < 120    ? " s"
             : seconds < 7200 ? " min"
                              : " h")
         << " left";
    return text.str();
}

double secondsPerEvaluation(CollisionOperator& collisions, const GasState& state)
{
    const std::size_t count = std::size_t(8) * omp_get_max_threads(),
                      length = collisions.grid().size();
    AlignedVector<double> f(count * length), q(f.size());
    for (std::size_t i = 0; i < count; ++i) fillBkw(collisions.grid(), state, 0.8, &f[i * length]);

    double best = 1e300;
    for (int repeat = 0; repeat < 2; ++repeat)
    {
        const auto start = std::chrono::steady_clock::now();
        collisions.evaluate(f.data(), q.data(), count);
        best = std::min(
            best, std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count());
    }
    return best / double(count);
}

} // namespace dgfs
