// The CollisionFrequency of each species of a stored gas, among all its partners.
#pragma once

#include "collision/CollisionFrequency.H"
#include "gas/GasRates.H"
#include "solver/discrete/StoredGas.H"

namespace dgfs
{

class GasFrequency
{
public:
    // The gas must outlive it.
    explicit GasFrequency(const StoredGas& gas);

    // A row for each species in this cell, which lie `stride` apart.
    void fillRows(int cell, double* rows, std::size_t stride) const;

    // Over all velocities, species and nodes of this rank.
    double largest() const;

private:
    const StoredGas& gas_;
    GasRates rates_;
    std::vector<CollisionFrequency> ofSpecies_;
};

} // namespace dgfs
