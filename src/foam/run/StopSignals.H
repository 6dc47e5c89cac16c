// SIGTERM and SIGINT ask a run to write and stop. A second signal ends the program at once.
#pragma once

#include "transport/Communicator.H"

#include <csignal>

namespace dgfs
{

class StopSignals
{
public:
    // Catches them while it lives. The ranks must outlive it.
    explicit StopSignals(const Communicator& ranks);
    StopSignals(const StopSignals&) = delete;
    StopSignals& operator=(const StopSignals&) = delete;
    ~StopSignals();

    // By any rank. Every rank must call it.
    bool received() const;

private:
    const Communicator& ranks_;

    struct sigaction onTerminate_
    {
    }, onInterrupt_{};
};

} // namespace dgfs
