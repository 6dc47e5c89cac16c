// How far a finished steady case is from the exact solution of its equation. It goes on from the
// checkpoint with one thing refined at a time, and takes what that changes as that thing's error.
#pragma once

#include "fvMesh.H"

namespace dgfs
{

// For the mesh's present time. It writes postProcessing/errorEstimate and the field meshError.
void estimateError(Foam::fvMesh& mesh);

} // namespace dgfs
