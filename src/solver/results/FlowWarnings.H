// Signs in a result that it is not what was asked for, each with its remedy. Every rank must ask.

#pragma once

#include "solver/discrete/CollisionTerm.H"
#include "solver/discrete/StoredGas.H"

namespace dgfs
{

// The openings whose given flow the gas does not meet.
std::vector<std::string> unmetFlowWarnings(DiscreteGas& gas);

// The gas has outgrown its grid, or the sphere rule of the term that was last evaluated on it.
std::vector<std::string> resolutionWarnings(StoredGas& gas, const CollisionTerm& term);

} // namespace dgfs
