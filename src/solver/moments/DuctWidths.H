#pragma once

#include "solver/Problem.H"

namespace dgfs
{

// For each cell, how wide the gas is around it, between boundaries that are no mirrors. It is
// 2 sqrt(|grad phi|^2 + 2 phi), where the Laplacian of phi is -1 and phi is 0 on those boundaries:
// between two plates, their distance. None is wider than `largest`. Other ranks count as mirrors.
std::vector<double> ductWidths(const Problem& problem, double largest);

} // namespace dgfs
