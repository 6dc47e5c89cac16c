// The stages of a steady run, and when one gives way to the next. A run passes through those that
// it needs:
//
//     degree 1, 6 directions -> 6 directions -> the settings in force -> double
//
// A streaming run towards a vacuum begins without collisions instead. Beside the stages, a
// slow run gains the moment correction, and one in trouble grows cautious until it is on its way.
#pragma once

#include "solver/system/KineticSystem.H"

namespace dgfs
{

struct Stage : KineticSystem::Settings
{
    bool lowDegree = false; // on a gas of its own, at Schedule::lowResolution
    bool fewDirections = false;

    // Each step of it shortens the correction's steps in pseudo-time, and later those of the sweep.
    int caution = 0;

    // These two are of the Shift.
    double pseudoRate() const { return caution > 0 ? 0.02 * std::pow(7, caution - 1) : 0; }

    double damping() const { return std::pow(2, std::max(caution - 2, 0)); }
};

class Schedule
{
public:
    enum class Start : std::uint8_t
    {
        fields,
        otherRun,
        steadyRun
    };

    struct Change
    {
        std::string message; // for the log
        bool keepsHistory;   // the iterations so far still say something about the new map
        int caution = 0;     // that it adds
    };

    // The resolution must outlive it.
    Schedule(const Problem& problem, const Resolution& resolution, Start start);

    const Stage& stage() const { return stage_; }

    Resolution lowResolution() const;

    // Call it after each iteration, with its residual over the first. It may change the stage.
    std::optional<Change> advance(double residual, bool converged);

    // The stage at a low degree has diverged.
    Change abandonLowDegree();

    // Any other has, and goes back to an earlier state. There is no change if nothing is left to
    // try.
    std::optional<Change> damp();

    bool canDamp() const;

    // A new step in time starts with less caution. Returns whether that has changed the stage.
    bool beginStep();

    // It has long been stalled far from the end, and has nothing left to try.
    bool exhausted() const { return !canDamp() && sinceBest_ >= 60 && bestResidual_ > 1e-3; }

    // The boundaries have changed, so the residuals so far say nothing.
    void forgetResiduals();

private:
    void begin(bool lowDegree, bool fewDirections);
    std::optional<Change> nextStage(double residual, bool converged);

    std::optional<Change> nextCaution(double residual);
    bool isSlow() const;

    const Resolution& resolution_;
    Stage stage_;
    std::vector<double> residuals_; // since the last change
    double bestResidual_ = std::numeric_limits<double>::infinity();
    int sinceBest_ = 0, iterations_ = 0, setbacks_ = 0;
};

} // namespace dgfs
