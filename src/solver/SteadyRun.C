#include "solver/SteadyRun.H"

namespace dgfs
{

SteadyRun::SteadyRun(DiscreteGas& gas, double time, const BackendHints& hints)
    : gas_(gas), tolerance_(gas.resolution.tolerance)
{
    if (CoarseStart::pays(gas.problem, gas.resolution))
    {
        // The gas's own operator rests, and must not hold on to the memory of a GPU.
        CollisionSettings resting = gas.resolution.collision;
        resting.backend = "cpu";
        resting.radii = 1;
        gas.collisions.reset(*gas.problem.kernel, resting);

        start_ = std::make_unique<CoarseStart>(gas, time, hints);
        news_ = "Starting coarse, at degree 1 and with 6 directions.";
    }
    else
    {
        solver_ = std::make_unique<SteadySolver>(gas);
    }
}

SteadyRun::SteadyRun(DiscreteGas& gas, double firstResidual)
    : gas_(gas), tolerance_(gas.resolution.tolerance),
      solver_(std::make_unique<SteadySolver>(gas, firstResidual))
{
}

double SteadyRun::iterate(double time)
{
    if (!start_)
    {
        solver_->setTolerance(tolerance_);
        const double residual = solver_->iterate(time);
        news_ = solver_->news();
        return residual;
    }

    const double residual = start_->iterate(time);
    news_ = start_->solver().news();
    if (start_->over())
    {
        news_ = start_->failed()
                    ? "The coarse start has diverged; starting again with the settings in force."
                    : "The coarse start is over; going on with the settings in force.";
        const double first = start_->failed() ? 0 : firstResidual();
        start_.reset();
        gas_.collisions.reset(*gas_.problem.kernel, gas_.resolution.collision);
        solver_ = std::make_unique<SteadySolver>(gas_, first);
    }
    return residual;
}

} // namespace dgfs
