#include "foam/run/StepControl.H"
#include "foam/files/CheckedDictionary.H"

#include "Time.H"

namespace dgfs
{

StepControl::StepControl(Foam::Time& time, FunctionObjects& functions, const TimeStepper& marcher)
    : time_(time), functions_(functions), marcher_(marcher),
      cutStepEnd_(readDictionary(time.timePath() / "uniform" / cutStepName)
                      .getOrDefault<Foam::scalar>("end", 0))
{
}

bool StepControl::atEnd() const
{
    return time_.value()
           >= time_.endTime().value() - (landsOnEnd_ ? 1e-6 : 0.5) * time_.deltaTValue();
}

void StepControl::chooseDeltaT()
{
    const Foam::dictionary& controls = time_.controlDict();
    const bool byCourant = controls.getOrDefault("adjustTimeStep", false),
               byWrites =
                   controls.getOrDefault<Foam::word>("writeControl", "").rfind("adjustable", 0)
                   == 0;
    const double cutStep = cutStepEnd_ - time_.value();
    cutStepEnd_ = 0;
    landsOnEnd_ = byCourant || byWrites;

    // Until it is first set here, Time follows controlDict by itself.
    if (!landsOnEnd_ && cutStep <= 0 && wanted_ == 0) return;
    if (byCourant)
    {
        // As in OpenFOAM's solvers, a step grows by a fifth at most.
        const auto largest = controls.getOrDefault<Foam::scalar>("maxDeltaT", Foam::GREAT),
                   courant = controls.getOrDefault<Foam::scalar>("maxCo", 1);
        if (!(largest > 0 && courant > 0))
            failIn(controls.name(), "With adjustTimeStep, maxCo and maxDeltaT must be positive.");
        wanted_ = std::min({wanted_ > 0 ? 1.2 * wanted_ : time_.deltaTValue(), largest,
                            courant / std::max(marcher_.courantRate(), 1e-100)});
    }
    else
    {
        wanted_ = controls.get<Foam::scalar>("deltaT");
    }

    if (!landsOnEnd_) return time_.setDeltaT(cutStep > 0 ? cutStep : wanted_, false);
    functions_.setAdjustedDeltaT(wanted_);
    const double left = time_.endTime().value() - time_.value();
    if (left > 1e-6 * time_.deltaTValue() && left < time_.deltaTValue())
        time_.setDeltaT(left, false);
}

} // namespace dgfs
