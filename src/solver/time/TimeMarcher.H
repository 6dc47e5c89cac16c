// The strong-stability-preserving Runge-Kutta schemes of Shu and Osher (1988), of order 2 and 3.
#pragma once

#include "collision/CollisionFrequency.H"
#include "solver/discrete/CollisionTerm.H"
#include "solver/discrete/StoredGas.H"

namespace dgfs
{

class TimeMarcher
{
public:
    explicit TimeMarcher(StoredGas& gas, const BackendHints& hints = {});

    std::string description() const { return term_.description(); }

    // Of the resolution. Every rank must ask.
    std::vector<std::string> warnings() const;

    struct Advance
    {
        double time; // that was reached
        long steps;
    };

    // Divides the interval as far as stability needs, anew when the gas has changed. It ends early
    // if `interrupted`, which every rank asks between the steps, says so.
    Advance advance(double time, double interval, const std::function<bool()>& interrupted = {});

    // The Courant number of a step of one second, by the speeds of the flow and of sound.
    double courantRate() const;

    // For transport and collisions together, in the present state.
    double stableStep() const;

    // Of the last step: the norm of the change of f over that of f.
    double relativeChange() const { return relativeChange_; }

private:
    void step(double time, double length);

    StoredGas& gas_;
    CollisionTerm term_;
    CollisionFrequency frequency_;
    double transportRate_, relativeChange_ = 0;
    AlignedVector<double> start_, rate_;
};

} // namespace dgfs
