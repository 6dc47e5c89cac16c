#include "foam/run/StopSignals.H"

#include <unistd.h>

#include <atomic>
#include <ctime>

namespace dgfs
{
namespace
{

std::atomic<long long> firstSignalAt{0}; // in nanoseconds; zero while there has been none

void onStopSignal(int number)
{
    timespec clock{};
    clock_gettime(CLOCK_MONOTONIC, &clock);
    const long long now = clock.tv_sec * 1000000000LL + clock.tv_nsec;
    long long first = 0;
    if (firstSignalAt.compare_exchange_strong(first, now))
    {
        constexpr char text[] =
            "dgfsFoam: writing and stopping after this step. A second signal ends it at once.\n";
        [[maybe_unused]] const ssize_t written = ::write(STDERR_FILENO, text, sizeof(text) - 1);
        return;
    }

    // The program timeout sends one signal twice: to the process, and then to its group.
    constexpr long long echo = 20000000;
    if (now - first < echo) return;
    std::signal(number, SIG_DFL);
    std::raise(number);
}

} // namespace

StopSignals::StopSignals(const Communicator& ranks) : ranks_(ranks)
{
    firstSignalAt = 0;

    struct sigaction action
    {
    };

    action.sa_handler = onStopSignal;
    action.sa_flags = SA_RESTART;
    sigaction(SIGINT, &action, &onInterrupt_);

    // OpenFOAM has a handler of its own there if writeNowSignal or stopAtWriteNowSignal is 15.
    sigaction(SIGTERM, nullptr, &onTerminate_);
    if (onTerminate_.sa_handler == SIG_DFL) sigaction(SIGTERM, &action, nullptr);

    // No rank starts the run while a signal could still kill another.
    ranks.sumOf(0);
}

StopSignals::~StopSignals()
{
    sigaction(SIGINT, &onInterrupt_, nullptr);
    sigaction(SIGTERM, &onTerminate_, nullptr);
}

bool StopSignals::received() const
{
    return ranks_.maxOf(firstSignalAt != 0 ? 1 : 0) > 0;
}

} // namespace dgfs
