// An inlet that gives a velocity feeds in proportion to the density. If the way out cannot carry
// that, the pressure rises for ever, and there is no steady state.

#pragma once

#include "solver/discrete/DiscreteGas.H"

namespace dgfs
{

class PileUp
{
public:
    // Call it after each iteration, on every rank. Once it is sure, it returns the reason.
    std::string watch(DiscreteGas& gas);

private:
    int iterations_ = 0; // in a row, in which much more came in than left
};

} // namespace dgfs
