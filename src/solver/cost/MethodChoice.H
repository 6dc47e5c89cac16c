// Chooses the degree and the collision operator that a mesh can afford, and the rest of the
// resolution with them.

#pragma once

#include "solver/resolution/Resolution.H"

namespace dgfs
{

// It does not depend on the machine. Every rank must call it.
Resolution chooseMethod(const Problem& problem, Choices choices, const FlowSurvey& flow,
                        const DomainSurvey& domain, const Communicator& ranks);

} // namespace dgfs
