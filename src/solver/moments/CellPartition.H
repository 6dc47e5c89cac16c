#pragma once

#include "transport/CellOperators.H"

namespace dgfs
{

// Halves one rank's cells by coordinates until no part has more than this many nodes. Each part
// lists its cells in the order of nested dissection, which keeps a factorisation sparse.
std::vector<std::vector<int>>
partitionCells(const Mesh& mesh, const std::vector<CellOperators>& cells, std::size_t largestPart);

} // namespace dgfs
