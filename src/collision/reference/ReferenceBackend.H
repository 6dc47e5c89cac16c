// The algorithm of the paper's Appendix (Jaiswal, Alexeenko and Hu 2019), plainly, on complex FFTs
// with every weight precomputed. It is the oracle of the other back ends and the benchmark's
// baseline.
#pragma once

#include "collision/CollisionBackend.H"

namespace dgfs
{

std::unique_ptr<CollisionBackend> newReferenceBackend(const CollisionWeights& weights);

} // namespace dgfs
