// The files and entries that steer OpenFOAM's other solvers, and that this one does not follow.
#pragma once

#include "foam/input/GasProperties.H"
#include "foam/input/SolutionControls.H"

#include "fvMesh.H"

namespace dgfs
{

// Names each with its remedy: in a note if the answer is the same without it, in a warning if it
// may be, and in an error if it is not. Theta is that of the gas.
void reviewStockSettings(const Foam::fvMesh& mesh, const SolutionControls& controls,
                         const GasProperties& gas);

} // namespace dgfs
