// What any result must satisfy, whatever its case: the balances hold, and no density, deposit or
// pumped flow is negative.

#pragma once

#include "solver/results/Balances.H"

namespace dgfs
{

struct SelfCheck
{
    // Every rank must make it.
    SelfCheck(DiscreteGas& gas, const GasFields& fields, const Balances& balances,
              double tolerance);

    std::string figures;               // for the log
    std::vector<std::string> failures; // each names its place
};

} // namespace dgfs
