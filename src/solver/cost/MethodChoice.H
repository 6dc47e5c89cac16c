// Chooses the degree and the collision operator that a mesh can afford, and the rest of the
// resolution with them.

#pragma once

#include "solver/resolution/Resolution.H"

namespace dgfs
{

// The bytes are those that this rank can have. Every rank must call it.
Resolution chooseMethod(const Problem& problem, Choices choices, const FlowSurvey& flow,
                        const DomainSurvey& domain, const Communicator& ranks,
                        double availableBytes);

} // namespace dgfs
