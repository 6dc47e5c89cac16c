// Watches a steady run that has begun with the compact operator only because that costs less.

#pragma once

#include "solver/steady/SteadySolver.H"

namespace dgfs
{

class OperatorTrial
{
public:
    enum class Outcome : std::uint8_t
    {
        open,
        inexact, // the state is a good start for the spectral operator
        failed
    };

    // After each iteration, with its residual. Every rank must call it.
    Outcome judge(const DiscreteGas& gas, SteadySolver& solver, double residual)
    {
        if (!gas.resolution.fallback || ended_) return Outcome::open;
        if (!solver.hopeless().empty() || (gas.resolution.strong && solver.stage().caution > 2))
            return Outcome::failed;

        // A strong flow is checked as soon as it has its shape, which saves its last iterations.
        const bool early =
            gas.resolution.strong && !checked_ && !solver.stage().collisionless && residual < 1e-2;
        if (!early && !solver.converged()) return Outcome::open;
        checked_ = true;
        return solver.checkResolution().compactDoubt
                       > (gas.resolution.strong ? strongDoubt : mildDoubt)
                   ? Outcome::inexact
                   : Outcome::open;
    }

    void end() { ended_ = true; }

private:
    // Of the error at which the check warns. Below these, the two operators differ by about as much
    // as the spectral one errs at its own default settings. The check sees less of the error of a
    // strong flow: 0.08% where a body at Mach 2.6 is 3% off in its temperatures.
    static constexpr double mildDoubt = 0.25, strongDoubt = 0.025;

    bool checked_ = false, ended_ = false;
};

} // namespace dgfs
