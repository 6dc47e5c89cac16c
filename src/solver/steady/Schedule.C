#include "solver/steady/Schedule.H"

namespace dgfs
{
namespace
{

constexpr int fewestDirections = 6;

bool hasManyDirections(const Resolution& resolution)
{
    return resolution.momentDegree == 0 && resolution.collision.conservative
           && resolution.collision.directions > fewestDirections;
}

} // namespace

Schedule::Schedule(const Problem& problem, const Resolution& resolution, Start start)
    : resolution_(resolution)
{
    // Where a low degree has shortened the runs of the tutorials; see docs/performance.md.
    const bool plain = resolution.momentDegree == 0 && resolution.collision.conservative
                       && problem.mesh.dimension > 1 && !resolution.givenGrid
                       && !resolution.acceleration;
    const bool lowDegree = start == Start::fields && (hasManyDirections(resolution) || plain)
                           && resolution.degree > 1 && problem.mesh.dimension > 0
                           && !problem.conditionsVary;
    begin(lowDegree,
          start != Start::steadyRun && !resolution.implicit() && hasManyDirections(resolution));

    stage_.collisionless = start == Start::fields && resolution.startsCollisionless;
    stage_.correction = stage_.correction && !stage_.collisionless;
}

void Schedule::begin(bool lowDegree, bool fewDirections)
{
    stage_ = {lowDegree, fewDirections, resolution_.acceleration, resolution_.collision};
    if (fewDirections)
    {
        stage_.collision.directions = fewestDirections;
        stage_.collision.angularDegree = 0;
    }
    forgetResiduals();
    sinceBest_ = 0;
}

Resolution Schedule::lowResolution() const
{
    Resolution low = resolution_;
    low.degree = 1;
    low.projection = Projection::nodal;
    return low;
}

std::optional<Schedule::Change> Schedule::advance(double residual, bool converged)
{
    ++iterations_;
    sinceBest_ = residual < 0.7 * bestResidual_ ? 0 : sinceBest_ + 1;
    if (sinceBest_ == 0) bestResidual_ = residual;

    std::optional<Change> change = nextStage(residual, converged);
    if (change) sinceBest_ = 0;
    return change;
}

std::optional<Schedule::Change> Schedule::nextStage(double residual, bool converged)
{
    // A dense gas would take many iterations to drain from where the vacuum is to be, or to fill
    // the rest.
    if (stage_.collisionless)
    {
        if (iterations_ < 8 && residual > 1e-2) return std::nullopt;
        begin(false, false);
        return Change{"The start is over; going on with collisions.", false};
    }

    // Set on the cylinder and the cavity, where a smaller residual saves no later iteration.
    if (stage_.lowDegree && (residual < 1e-2 || iterations_ == 40))
    {
        begin(false, false);
        return Change{"The coarse start is over; going on with the settings in force.", false};
    }

    // That is about the error of the smallest sphere rule.
    if (!stage_.lowDegree && stage_.fewDirections && !converged
        && (residual < 2e-2 || sinceBest_ >= 15))
    {
        stage_.fewDirections = false;
        stage_.collision = resolution_.collision;
        return Change{"Going on with all " + std::to_string(stage_.collision.directions)
                          + " directions.",
                      true};
    }

    // A stall at a small residual may be due to single precision. The moment correction magnifies
    // its noise, to 1e-4 in a Mach 3 shock, and otherwise hardly pauses.
    const bool nearRounding =
        stage_.correction ? sinceBest_ >= 2 && residual < 3e-4 : sinceBest_ >= 4 && residual < 3e-5;

    // A streaming sweep in single precision would leave the tube's flow 0.1% out of balance, so it
    // always ends in double.
    if (stage_.collision.mixedPrecision && (resolution_.streams() ? residual < 1e-3 : nearRounding))
    {
        stage_.collision.mixedPrecision = false;
        return Change{"The residual is near the rounding of mixed precision; going on in double.",
                      !stage_.correction || resolution_.streams()};
    }

    if (stage_.correction && sinceBest_ >= 25 && residual > 1e-3)
    {
        stage_.correction = false;
        return Change{"The moment correction does not help this flow; going on without it.", false};
    }
    return std::nullopt;
}

std::optional<Schedule::Change> Schedule::damp()
{
    if (stage_.damping >= 8) return std::nullopt;
    stage_.damping *= 2;
    stage_.correction = stage_.correction && stage_.damping <= 2;
    forgetResiduals();
    sinceBest_ = 0;
    return Change{"The iteration has begun to diverge; going back to its best state, with steps "
                      + std::to_string(std::lround(stage_.damping)) + " times as short.",
                  false};
}

Schedule::Change Schedule::abandonLowDegree()
{
    begin(false, true);
    return {"The coarse start has diverged; starting again with the settings in force.", false};
}

} // namespace dgfs
