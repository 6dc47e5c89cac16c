// constant/g: a uniform acceleration of every molecule.
#pragma once

#include "foam/mesh/CaseMesh.H"
#include "solver/Problem.H"

namespace dgfs
{

// In the solver's axes. It is refused unless it has the symmetry of the problem's mesh. Every rank
// must call it.
Vector readGravity(const Foam::polyMesh& mesh, const CaseMesh& caseMesh, const Problem& problem);

} // namespace dgfs
