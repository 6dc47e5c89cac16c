// The steady state by source iteration: solve (nu + c . grad) f_new = Q(f) + nu f with one upwind
// sweep, correct it in the space of the moments if the gas is dense, and mix the result with those
// before it.
#pragma once

#include "solver/AndersonMixing.H"
#include "solver/HeldTotals.H"
#include "solver/MomentCorrection.H"

namespace dgfs
{

class SteadySolver
{
public:
    // A run that continues another passes that one's first residual. Any other starts with
    // the smallest sphere rule, and keeps it until the residual has fallen to the size of that
    // rule's error.
    explicit SteadySolver(DiscreteGas& gas, double firstResidual = 0);

    // One evaluation of the collision term, and one sweep. Returns the residual over the first.
    // The time is that of the boundary conditions.
    double iterate(double time = 0);

    bool converged() const { return converged_; }

    double firstResidual() const { return firstResidual_; }

    double tolerance() const { return tolerance_; }

    void setTolerance(double tolerance) { tolerance_ = tolerance; }

    // What the last iteration changed about the method, for the log; mostly nothing.
    const std::string& news() const { return news_; }

    const HeldTotals& held() const { return held_; }

private:
    void formSource();
    void extrapolate(float* step);
    void adaptMethod(double residual);
    bool massBalances();

    DiscreteGas& gas_;
    HeldTotals held_;
    AndersonMixing mixing_;
    std::optional<MomentCorrection> correction_;
    AlignedVector<double> source_, nu_;
    double tolerance_, firstResidual_, roundOff_;
    double bestResidual_ = 1e300;
    int sinceBest_ = 0;
    std::string news_;
    bool coarse_ = false, started_ = false, converged_ = false;
};

} // namespace dgfs
