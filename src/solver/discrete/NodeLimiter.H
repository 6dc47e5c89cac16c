// At a front, or next to a vacuum, a cell's polynomial can undershoot until a node has no density
// or no pressure, and collisions of such a gas blow up. So they are given f drawn towards its
// cell's mean, just far enough to prevent that (Zhang and Shu 2010). f itself stays as it is, so
// all is conserved. A cell that resolves its flow is left alone, which keeps the order.

#pragma once

#include "element/ElementSpace.H"
#include "velocity/VelocityGrid.H"

namespace dgfs
{

// Returns f itself if no cell needs it, and otherwise the copy, which is then filled.
const double* limitNodes(const ElementSpace& space, const VelocityGrid& grid, const double* f,
                         AlignedVector<double>& copy);

} // namespace dgfs
