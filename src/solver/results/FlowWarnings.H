// Signs in a result that it is not what was asked for, each with its remedy. Every rank must ask.

#pragma once

#include "solver/discrete/CollisionTerm.H"
#include "solver/streamed/StreamedGas.H"

namespace dgfs
{

// The openings whose given flow the gas does not meet.
std::vector<std::string> unmetFlowWarnings(const DiscreteGas& gas,
                                           const std::vector<FaceResult>& results);

struct ResolutionCheck
{
    std::vector<std::string> warnings;
    std::string finding;     // for the log, if it is worth a line
    double compactDoubt = 0; // the compact operator's error, over that at which it warns
};

// The gas may have outgrown its grid, or the term that was last evaluated on it.
ResolutionCheck checkStoredGas(StoredGas& gas, const CollisionTerm& term);
ResolutionCheck checkStreamedGas(StreamedGas& gas);

} // namespace dgfs
