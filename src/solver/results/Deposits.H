#pragma once

#include "solver/discrete/DiscreteGas.H"

namespace dgfs
{

// Polynomials undershoot beside a shadow. Where a sticking wall's deposit is negative by far less
// than the error of its other faces, it becomes zero, and those faces make up for it. Every rank
// must call it.
void limitDeposits(const DiscreteGas& gas, std::vector<FaceResult>& faces);

} // namespace dgfs
