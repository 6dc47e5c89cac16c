// How long a run will take.
#pragma once

#include "collision/CollisionOperator.H"

#include <chrono>
#include <deque>
#include <string>

namespace dgfs
{

class Progress
{
public:
    // Call it after each step. Every ten seconds it returns a line for the log, and otherwise
    // nothing. A steady run passes its residual over the tolerance, whose recent fall is
    // extrapolated.
    std::string note(double stepsToEnd, double excess);

private:
    using Clock = std::chrono::steady_clock;

    Clock::time_point start_ = Clock::now(), told_ = start_;
    long steps_ = 0;
    std::deque<double> excesses_;
};

// Measured on all threads.
double secondsPerEvaluation(CollisionOperator& collisions, const GasState& state);

} // namespace dgfs
