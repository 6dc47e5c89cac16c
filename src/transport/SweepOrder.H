#pragma once

#include "transport/CellOperators.H"

namespace dgfs
{

// The cells, each after its upwind neighbours for this direction. Where they form a cycle, the cell
// farthest upwind goes first, and so takes that inflow from the sweep before.
std::vector<int> sweepOrder(const Mesh& mesh, const std::vector<CellOperators>& cells,
                            const Vector& direction);

} // namespace dgfs
