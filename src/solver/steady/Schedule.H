// The stages of a steady run, and when one gives way to the next. A run passes through those that
// it needs:
//
//     degree 1, 6 directions -> 6 directions -> the settings in force -> double -> no correction
//
// A streaming run towards a vacuum begins without collisions instead.
#pragma once

#include "solver/resolution/Resolution.H"

namespace dgfs
{

struct Stage
{
    bool lowDegree = false; // on a gas of its own, at Schedule::lowResolution
    bool fewDirections = false;
    bool correction = false;
    CollisionSettings collision;
    bool collisionless = false;
    double damping = 1; // each iteration goes about this many times less far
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

    // The boundaries have changed, so the residuals so far say nothing.
    void forgetResiduals() { bestResidual_ = 1e300; }

private:
    void begin(bool lowDegree, bool fewDirections);
    std::optional<Change> nextStage(double residual, bool converged);

    const Resolution& resolution_;
    Stage stage_;
    double bestResidual_ = 1e300;
    int sinceBest_ = 0, iterations_ = 0;
};

} // namespace dgfs
