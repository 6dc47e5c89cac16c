#include "transport/grid/CellOperators.H"
#include "simd/Decompositions.H"

#include <algorithm>

namespace dgfs
{
namespace
{

using Matrix = Eigen::MatrixXd;

// The facet's part of lift times a trace.
Matrix facetMatrix(const CellOperators::Side& side, const CellOperators::Facet& facet,
                   const SparseRows& trace, int size)
{
    const int count = facet.endPoint - facet.firstPoint;
    return side.lift.dense(side.trace.rows()).middleCols(facet.firstPoint, count)
           * trace.dense(size).middleRows(facet.firstPoint, count);
}

void convert(const ElementSpace& space, int number, CellOperators& cell)
{
    const CellIntegrals integrals(space, number);
    cell.size = space.element(number).size();
    cell.firstNode = space.firstNode(number);
    cell.mass = SparseRows(integrals.mass);
    cell.inverseMass =
        SparseRows(solveSymmetric(integrals.mass, Matrix::Identity(cell.size, cell.size)));
    for (const Matrix& stiffness : integrals.stiffness) cell.stiffness.emplace_back(stiffness);

    cell.separable = separate(space, number, integrals);

    for (const CellIntegrals::Side& dense : integrals.sides)
    {
        const Face& face = space.mesh().faces[dense.face];
        CellOperators::Side& side = cell.sides.emplace_back();
        side.face = dense.face;
        side.area = face.owner == number ? face.area : Vector(-face.area);
        side.facets = dense.facets;
        side.trace = SparseRows(dense.trace);
        side.lift = SparseRows(dense.lift);
    }
}

void connect(const ElementSpace& space, const BoundaryRows& boundary, int cell,
             CellOperators::Side& side)
{
    if (boundary.has(side.face))
    {
        side.firstTrace = boundary.firstRow(side.face);
        return;
    }
    const auto [otherFace, otherCell] = faceAndCellAcross(space.mesh(), side.face, cell);
    side.neighbour = otherCell;
    const std::vector<int>& faces = space.facesOf(side.neighbour);
    side.neighbourSide = int(std::find(faces.begin(), faces.end(), otherFace) - faces.begin());
}

void assembleSystem(int number, CellOperators& cell)
{
    const int size = cell.size;
    std::vector<Matrix> terms{cell.mass.dense(size)};
    for (const SparseRows& stiffness : cell.stiffness) terms.emplace_back(-stiffness.dense(size));
    for (const CellOperators::Side& side : cell.sides)
    {
        for (const CellOperators::Facet& facet : side.facets)
        {
            terms.push_back(facetMatrix(side, facet, side.trace, size));
            if (side.neighbour != number) continue;
            terms.push_back(facetMatrix(side, facet, cell.sides[side.neighbourSide].trace, size));
            cell.separable.reset();
        }
    }

    cell.termCount = int(terms.size());
    Matrix system(size * size, cell.termCount);
    for (int t = 0; t < cell.termCount; ++t) system.col(t) = terms[t].transpose().reshaped();
    cell.system = SparseRows(system);
}

} // namespace

SparseRows::SparseRows(const Eigen::MatrixXd& matrix)
{
    for (int i = 0; i < matrix.rows(); ++i)
    {
        for (int j = 0; j < matrix.cols(); ++j)
        {
            if (matrix(i, j) == 0) continue;
            columns.push_back(j);
            values.push_back(matrix(i, j));
        }
        starts.push_back(int(values.size()));
    }
}

Eigen::MatrixXd SparseRows::dense(int columnCount) const
{
    Matrix matrix = Matrix::Zero(rows(), columnCount);
    for (int i = 0; i < rows(); ++i)
        for (int e = starts[i]; e < starts[i + 1]; ++e) matrix(i, columns[e]) = values[e];
    return matrix;
}

std::vector<CellOperators> assembleCells(const ElementSpace& space, const BoundaryRows& boundary)
{
    std::vector<CellOperators> cells(space.cellCount());
#pragma omp parallel for schedule(dynamic)
    for (int c = 0; c < space.cellCount(); ++c)
    {
        convert(space, c, cells[c]);
        for (CellOperators::Side& side : cells[c].sides) connect(space, boundary, c, side);
        assembleSystem(c, cells[c]);
    }
    return cells;
}

double outflowRate(const CellOperators& cell, const Vector& largestVelocity)
{
    const Matrix root = choleskyFactorOf(cell.inverseMass.dense(cell.size));
    double largest = 0;

    // The eigenvalue is convex in c, so it is largest at a corner.
    for (int corner = 0; corner < 1 << cell.stiffness.size(); ++corner)
    {
        Vector c = largestVelocity;
        for (int d = 0; d < 3; ++d) c[d] *= (corner >> d & 1) != 0 ? -1 : 1;
        Matrix outflow = Matrix::Zero(cell.size, cell.size);
        for (const CellOperators::Side& side : cell.sides)
            for (const CellOperators::Facet& facet : side.facets)
                outflow += std::max(c.dot(facet.normal), 0.0)
                           * facetMatrix(side, facet, side.trace, cell.size);
        largest = std::max(largest, largestEigenvalueOf(root * outflow * root.transpose()));
    }
    return largest;
}

} // namespace dgfs
