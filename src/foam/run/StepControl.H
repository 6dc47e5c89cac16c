// The length of each step of a transient run: deltaT, or what adjustTimeStep and adjustableRunTime
// make of it. The solver divides any step as far as stability needs, so this sets only when
// the fields and loads are looked at.
#pragma once

#include "foam/functions/FunctionObjects.H"
#include "solver/time/TimeStepper.H"

namespace dgfs
{

// The file in <time>/uniform that says where a step would have ended, had no signal cut it short.
constexpr const char* cutStepName = "dgfsCutStep";

class StepControl
{
public:
    // All must outlive it.
    StepControl(Foam::Time& time, FunctionObjects& functions, const TimeStepper& marcher);

    bool atEnd() const;

    // Before each step. Every rank must call it.
    void chooseDeltaT();

private:
    Foam::Time& time_;
    FunctionObjects& functions_;
    const TimeStepper& marcher_;
    double cutStepEnd_;
    double wanted_ = 0; // before the step is fitted to the next write
    bool landsOnEnd_ = false;
};

} // namespace dgfs
