#include "solver/discrete/PhaseTimer.H"

#include <array>
#include <chrono>
#include <iomanip>
#include <numeric>
#include <sstream>
#include <utility>

namespace dgfs
{
namespace
{

constexpr std::array phaseNames{"set-up",  "collisions", "transport", "moment correction",
                                "mixing",  "measuring",  "writing",   "function objects",
                                "the rest"};

struct
{
    Phase phase = Phase::setUp;
    std::chrono::steady_clock::time_point since = std::chrono::steady_clock::now();
    std::array<double, phaseNames.size()> seconds{};
} phaseClock;

} // namespace

Phase PhaseTimer::enter(Phase phase)
{
    const auto now = std::chrono::steady_clock::now();
    phaseClock.seconds[int(phaseClock.phase)] +=
        std::chrono::duration<double>(now - std::exchange(phaseClock.since, now)).count();
    return std::exchange(phaseClock.phase, phase);
}

std::string PhaseTimer::table()
{
    enter(phaseClock.phase);
    const double whole = std::accumulate(phaseClock.seconds.begin(), phaseClock.seconds.end(), 0.0);
    std::ostringstream text;
    text << std::fixed << "Time by phase:\n";
    for (std::size_t i = 0; i < phaseNames.size(); ++i)
        text << "    " << std::left << std::setw(18) << phaseNames[i] << std::right << std::setw(10)
             << std::setprecision(3) << phaseClock.seconds[i] << " s" << std::setw(7)
             << std::setprecision(1) << 100 * phaseClock.seconds[i] / whole << "%\n";
    return text.str();
}

} // namespace dgfs
