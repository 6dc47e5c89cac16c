// Where a run spends its time. A timer charges the time that it lives to its phase, but for what a
// timer within it takes. Use it outside of parallel regions only.

#pragma once

#include <cstdint>
#include <string>

namespace dgfs
{

enum class Phase : std::uint8_t
{
    setUp,
    collisions,
    transport,
    correction,
    mixing,
    measuring,
    writing,
    functionObjects,
    other
};

class PhaseTimer
{
public:
    explicit PhaseTimer(Phase phase) : outer_(enter(phase)) {}

    PhaseTimer(const PhaseTimer&) = delete;
    PhaseTimer& operator=(const PhaseTimer&) = delete;

    ~PhaseTimer() { enter(outer_); }

    // The program starts in the set-up. Returns the phase that has ended.
    static Phase enter(Phase phase);

    // For the log: this rank's seconds and shares, since the program began.
    static std::string table();

private:
    Phase outer_;
};

} // namespace dgfs
