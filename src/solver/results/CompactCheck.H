// Checks the compact operator on a solution, for the collisions of its commonest species with
// itself. At a sample of nodes, both it and the spectral operator give the rates at which
// collisions change the stress and the heat flux. Their difference acts until a molecule collides
// again, or has crossed the domain. The error is the change that it makes in that time, summed
// over the walls and over the volume. Every rank must ask for it.

#pragma once

#include "solver/results/FlowWarnings.H"

namespace dgfs
{

// Shares of the forces or heat on the walls, and of the fluxes of momentum and energy in the gas.
struct CompactError
{
    double loads, fields;
};

CompactError streamedCompactError(StreamedGas& gas);
CompactError storedCompactError(StoredGas& gas);

ResolutionCheck judged(const CompactError& error, const DiscreteGas& gas);

} // namespace dgfs
