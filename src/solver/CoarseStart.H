// The first iterations of a costly steady run, at degree 1 and with the smallest sphere rule.
// Those only have to find the rough shape of the flow, for which a small part of the work does.
#pragma once

#include "solver/SteadySolver.H"

namespace dgfs
{

class CoarseStart
{
public:
    // Where it has shortened the runs of the tutorials; see docs/performance.md.
    static bool pays(const Problem& problem, const Resolution& resolution);

    // The gas must be in its initial state, and outlive this.
    CoarseStart(DiscreteGas& gas, double time, const BackendHints& hints);

    // As SteadySolver::iterate. The gas gets each new state. If the iteration fails, the gas is
    // put back as it was, and the start is over.
    double iterate(double time);

    // What is left is mostly the error of the coarse resolution.
    bool over() const { return over_; }

    bool failed() const { return failed_; }

    const SteadySolver& solver() const { return solver_; }

private:
    void handOver();

    DiscreteGas& gas_;
    DiscreteGas coarse_;
    SteadySolver solver_;
    int iterations_ = 0;
    bool over_ = false, failed_ = false;
};

} // namespace dgfs
