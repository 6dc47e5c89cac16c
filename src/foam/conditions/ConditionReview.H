// Conditions that are each fine by their type, but that by their values are a slip or cannot be
// met.
#pragma once

#include "foam/conditions/StartFields.H"
#include "solver/Problem.H"
#include "transport/Communicator.H"

namespace dgfs
{

std::string makeItAWall(const std::string& patch);

// Looks at the conditions at these times, and refuses or warns. The side of a free stream loses its
// fixedFlowRate, so that it stays open. Every rank must call it.
void reviewConditions(Problem& problem, const std::vector<double>& times, const StartFields& fields,
                      bool steady, const Communicator& ranks);

} // namespace dgfs
