// A steady run from its first iteration to its last: a CoarseStart where that pays, and then the
// SteadySolver. The members are those of the latter.
#pragma once

#include "solver/CoarseStart.H"

namespace dgfs
{

class SteadyRun
{
public:
    // For a gas in its initial state, at this time.
    SteadyRun(DiscreteGas& gas, double time, const BackendHints& hints);

    // For one that continues an earlier run.
    SteadyRun(DiscreteGas& gas, double firstResidual);

    double iterate(double time);

    bool converged() const { return !start_ && solver_->converged(); }

    double firstResidual() const { return solver().firstResidual(); }

    double tolerance() const { return tolerance_; }

    void setTolerance(double tolerance) { tolerance_ = tolerance; }

    // Before the first iteration too.
    const std::string& news() const { return news_; }

    bool holdsShock() const { return solver().held().holdsShock(); }

private:
    const SteadySolver& solver() const { return start_ ? start_->solver() : *solver_; }

    DiscreteGas& gas_;
    double tolerance_;
    std::unique_ptr<CoarseStart> start_; // one of these two at a time
    std::unique_ptr<SteadySolver> solver_;
    std::string news_;
};

} // namespace dgfs
