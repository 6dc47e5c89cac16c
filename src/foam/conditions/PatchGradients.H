// OpenFOAM holds one value a face. This recovers the slope along a patch by least squares over the
// faces that share a point, on whatever rank, so that linear values are exact. At a step it gives
// no slope.
#pragma once

#include "transport/Patch.H"

#include "polyMesh.H"

namespace dgfs
{

// Fills in the gradients of the patch's faces from their centres and means. Every rank must call
// it.
void fitGradients(const Foam::polyPatch& patch, std::vector<FaceConditions>& faces);

} // namespace dgfs
