// The exact relaxation of Maxwell molecules found by Bobylev (1975) and Krook and Wu (1977).
// Its parameter K = 1 - exp(-nu t / 6) rises to 1, with nu the collision frequency; f is positive
// from K = 3/5.
#pragma once

#include "velocity/VelocityGrid.H"

namespace dgfs
{

void fillBkw(const VelocityGrid& grid, const GasState& state, double K, double* row);

// df/dK
void fillBkwSlope(const VelocityGrid& grid, const GasState& state, double K, double* row);

} // namespace dgfs
