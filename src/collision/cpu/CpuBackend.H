// The tuned back end: real shifts on unrolled FFTs, for the instruction set in force when it is
// made.
#pragma once

#include "collision/CollisionBackend.H"

namespace dgfs
{

std::unique_ptr<CollisionBackend> newCpuBackend(const CollisionWeights& weights,
                                                const BackendHints& hints);

} // namespace dgfs
