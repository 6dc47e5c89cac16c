// The steady state of an open domain does not depend on where the run starts, so neither should the
// resolution or the work. A uniform start whose pressure the openings rule out is replaced.
#pragma once

#include "solver/Problem.H"
#include "transport/Communicator.H"

namespace dgfs
{

// Returns the factor by which it has raised the pressure of the start. Every rank must call it.
double improveFirstGuess(Problem& problem, double time, const Communicator& ranks);

} // namespace dgfs
