#pragma once

#include "element/Element.H"

namespace dgfs
{

// Splits a cell into simplices about its centre, for drawing. Returns the corners and then the
// middles of the edges of each, in the order of VTK's quadratic cells.
std::vector<Vector> quadraticPieces(const CellShape& shape);

} // namespace dgfs
