// What a steady state leaves open, and the start must therefore settle.
//
// A closed region keeps the mass of each species. One without a wall of given temperature also
// keeps its energy, and if no wall scatters, its momentum along all its mirrors. An open one may
// hold a StandingShock.
#pragma once

#include "solver/system/Representation.H"
#include "solver/system/StandingShock.H"

namespace dgfs
{

class HeldTotals
{
public:
    // Both must outlive it. Takes the totals from the gas as it is.
    HeldTotals(DiscreteGas& gas, Representation& form);

    // Multiplies f by the combination of the held invariants that restores the totals, or moves the
    // shock back.
    void restore();

    bool holdsAny() const;

    bool holdsShock() const { return shock_ != nullptr; }

private:
    // The totals are the molecules of each species, and then the momentum and the energy of all.
    struct Region
    {
        Eigen::MatrixXd held; // each column combines them
        Eigen::VectorXd total;
    };

    DiscreteGas& gas_;
    Representation& form_;
    std::vector<Region> regions_;
    std::unique_ptr<StandingShock> shock_;
};

} // namespace dgfs
