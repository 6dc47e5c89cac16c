// Checks the compact operator on a solution, for the collisions of its commonest species with
// itself. At nodes where the gas is far from equilibrium, both it and the spectral operator give
// the rates at which collisions change the stress and the heat flux. Their difference acts until a
// molecule collides again, or has crossed the domain. The error is the largest change that it makes
// in that time, over the pressure. Every rank must ask for it.

#pragma once

#include "solver/discrete/StoredGas.H"
#include "solver/streamed/StreamedGas.H"

namespace dgfs
{

double streamedCompactError(StreamedGas& gas);
double storedCompactError(StoredGas& gas);

// For the log; and a warning, which is empty if the error is small.
std::string compactFinding(double error);
std::string compactDoubt(double error, const Problem& problem);

} // namespace dgfs
