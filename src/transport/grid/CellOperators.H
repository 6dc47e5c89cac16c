// The CellIntegrals of all cells, without their zeros, for a sweep of a stored f.

#pragma once

#include "element/CellIntegrals.H"
#include "transport/SeparableCell.H"
#include "transport/sweep/BoundaryRows.H"

namespace dgfs
{

// A matrix without its zeros, row by row.
struct SparseRows
{
    SparseRows() = default;
    explicit SparseRows(const Eigen::MatrixXd& matrix);

    int rows() const { return static_cast<int>(starts.size()) - 1; }

    Eigen::MatrixXd dense(int columnCount) const;

    // out = this matrix times the rows of `in`, for the whole packets of velocities in [begin,
    // end). The rows of `out` start with velocity `begin`.
    void apply(const double* in, std::size_t length, int begin, int end, double* out,
               std::size_t outLength) const;

    std::vector<int> starts{0}, columns;
    std::vector<double> values;
};

struct CellOperators
{
    using Facet = CellIntegrals::Facet;

    struct Side
    {
        int face;
        Vector area;
        int neighbour = -1, neighbourSide = -1; // across an internal or cyclic face
        std::size_t firstTrace = 0; // for other faces: their row among the boundary traces
        std::vector<Facet> facets;
        SparseRows trace; // from nodes to points
        SparseRows lift;  // its transpose, times the points' areas
    };

    int size = 0;
    std::size_t firstNode = 0;
    std::vector<Side> sides;
    SparseRows mass, inverseMass;
    std::vector<SparseRows> stiffness;

    // Row m size + l holds entry (m, l) of a sweep's matrix as a combination of nu, the solved
    // components of c, and max(c . n, 0) on each facet. A cell that is its own cyclic neighbour
    // follows each such facet's term with one for min(c . n, 0).
    SparseRows system;
    int termCount = 0;

    std::optional<SeparableCell> separable; // never for a cell that is its own cyclic neighbour
};

std::vector<CellOperators> assembleCells(const ElementSpace& space, const BoundaryRows& boundary);

// The largest eigenvalue of the outflow through the cell's sides, for velocities within the bounds.
// On a segment it is (degree + 1)^2 |c| / h.
double outflowRate(const CellOperators& cell, const Vector& largestVelocity);

} // namespace dgfs
