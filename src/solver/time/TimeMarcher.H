// The strong-stability-preserving Runge-Kutta schemes of Shu and Osher (1988), of order 2 and 3.
#pragma once

#include "solver/discrete/GasFrequency.H"
#include "solver/discrete/CollisionTerm.H"
#include "solver/time/TimeStepper.H"

namespace dgfs
{

class TimeMarcher : public TimeStepper
{
public:
    explicit TimeMarcher(StoredGas& gas, const BackendHints& hints = {});

    // Divides the interval as far as stability needs, anew when the gas has changed.
    Advance advance(double time, double interval,
                    const std::function<bool()>& interrupted) override;

    std::string description() const override { return term_.description(); }

    ResolutionCheck checkResolution() override { return checkStoredGas(stored_, term_); }

    // For transport and collisions together, in the present state.
    double stableStep() const;

private:
    // Returns what has passed the patches.
    Balances step(double time, double length);

    StoredGas& stored_;
    CollisionTerm term_;
    GasFrequency frequency_;
    double transportRate_ = 0;
    AlignedVector<double> start_, rate_;
};

} // namespace dgfs
