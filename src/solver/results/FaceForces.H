// One force for each boundary face, for tools that know a face by its centre alone.
#pragma once

#include "solver/discrete/DiscreteGas.H"

namespace dgfs
{

// The force on a face does not act at its centre. So each patch's forces get the least couple that
// gives them the patch's true moment, and their sum stays as it is. Every rank must call it.
std::vector<Vector> forcesAtCentres(const DiscreteGas& gas, const std::vector<FaceResult>& results);

} // namespace dgfs
