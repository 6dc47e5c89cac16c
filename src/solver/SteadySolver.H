// The steady state by source iteration: solve (nu + c . grad) f_new = Q(f) + nu f with one upwind sweep,
// and mix the result with those before it.
#pragma once

#include "solver/AndersonMixing.H"
#include "solver/HeldTotals.H"

namespace dgfs
{

class SteadySolver
{
public:
    // A run that continues another passes that one's first residual.
    explicit SteadySolver(DiscreteGas& gas, double firstResidual = 0);

    // One evaluation of the collision term, and one sweep. Returns the residual over the first.
    // The time is that of the boundary conditions.
    double iterate(double time = 0);

    bool converged() const { return converged_; }
    double firstResidual() const { return firstResidual_; }
    double tolerance() const { return tolerance_; }
    void setTolerance(double tolerance) { tolerance_ = tolerance; }
    const HeldTotals& held() const { return held_; }

private:
    void formSource();
    void extrapolate(float* step);

    DiscreteGas& gas_;
    HeldTotals held_;
    AndersonMixing mixing_;
    AlignedVector<double> source_, nu_;
    double tolerance_, firstResidual_, roundOff_;
    bool started_ = false, converged_ = false;
};

} // namespace dgfs
