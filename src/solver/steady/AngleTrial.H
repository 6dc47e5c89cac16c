// Measures whether the rays of a finished steady run have enough directions, and asks for more.

#pragma once

#include "solver/steady/FlightTrial.H"

namespace dgfs
{

// After each iteration. Every rank must call it.
TrialOutcome judgeAngles(DiscreteGas& gas, const SteadySolver& solver);

} // namespace dgfs
