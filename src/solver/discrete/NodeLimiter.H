// At a front, or next to a vacuum, a cell's polynomial can undershoot until a node has no density
// or no pressure, and collisions of such a gas blow up. So they are given f drawn towards its
// cell's mean, just far enough to prevent that (Zhang and Shu 2010). f itself stays as it is, so
// all is conserved. A cell that resolves its flow is left alone, which keeps the order.

#pragma once

#include "gas/Distribution.H"
#include "gas/Gas.H"

namespace dgfs
{

// The values are laid out as the distribution's own, and all components are drawn alike. Returns
// them if no cell needs it, and otherwise the copy, which is then filled.
const double* limitNodes(const ElementSpace& space, const Gas& gas, const Distribution& layout,
                         const double* f, AlignedVector<double>& copy);

} // namespace dgfs
