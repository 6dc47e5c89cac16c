// What a steady state leaves open, and the start must therefore settle.
//
// A closed region keeps the mass of each species. One without a wall of given temperature also
// keeps its energy, and if no wall scatters, its momentum along all its mirrors. And where the only
// openings hold the two states of a standing shock, the shock can stand anywhere, and creeps away
// on the least mismatch. The density that enters from downstream is then adjusted so that the
// domain keeps its mass, and with it the shock where it began.
#pragma once

#include "solver/discrete/StoredGas.H"

namespace dgfs
{

class HeldTotals
{
public:
    // Takes the totals from the gas as it is.
    explicit HeldTotals(StoredGas& gas);

    // Multiplies f by the combination of the held invariants that restores the totals, or moves the
    // shock back, and adds what that does to `change`.
    void restore(StoredGas& gas, float* change) const;

    bool holdsShock() const { return !shockJump_.empty(); }

private:
    // The totals are the molecules of each species, and then the momentum and the energy of all.
    struct Region
    {
        Eigen::MatrixXd held; // each column combines them
        Eigen::VectorXd total;
    };

    void holdShock(StoredGas& gas, const GasState& upstream, const GasState& behind);
    void restoreShock(StoredGas& gas, float* change) const;

    std::vector<Region> regions_;

    // For each component, the downstream Maxwellian less the upstream one. The species with the
    // most mass leads, and these are its densities.
    std::vector<AlignedVector<double>> shockJump_;
    int leader_ = 0;
    Eigen::Vector2d shockDensities_;
};

} // namespace dgfs
