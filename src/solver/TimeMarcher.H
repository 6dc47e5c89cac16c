// The strong-stability-preserving Runge-Kutta schemes of Shu and Osher (1988), of order 2 and 3.
#pragma once

#include "solver/DiscreteGas.H"

namespace dgfs
{

class TimeMarcher
{
public:
    explicit TimeMarcher(DiscreteGas& gas);

    // Divides the interval equally, as far as stability needs, and returns the number of steps.
    long advance(double time, double interval);

    // For transport and collisions together, in the present state.
    double stableStep() const;

    // Of the last step: the norm of the change of f over that of f.
    double relativeChange() const { return relativeChange_; }

private:
    void step(double time, double length);

    DiscreteGas& gas_;
    double transportRate_, relativeChange_ = 0;
    AlignedVector<double> start_, rate_;
};

} // namespace dgfs
