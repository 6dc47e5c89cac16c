#pragma once

#include "collision/CollisionBackend.H"
#include "solver/resolution/Resolution.H"

namespace dgfs
{

// The seconds that a steady iteration takes on this rank's cells. It is timed on a part of them,
// with the conditions given, and so needs little memory.
double secondsPerIteration(const Problem& problem, const std::vector<FaceConditions>& conditions,
                           const Resolution& resolution, const BackendHints& hints);

} // namespace dgfs
