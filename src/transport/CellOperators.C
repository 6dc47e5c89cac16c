#include "transport/CellOperators.H"
#include "simd/Decompositions.H"

#include <algorithm>

namespace dgfs
{
namespace
{

using Matrix = Eigen::MatrixXd;

Matrix withoutRoundOff(const Matrix& matrix, double scale)
{
    return (matrix.array().abs() > 1e-14 * scale).select(matrix, 0.0);
}

// The facet's part of lift times a trace.
Matrix facetMatrix(const CellOperators::Side& side, const CellOperators::Facet& facet,
                   const SparseRows& trace, int size)
{
    const int count = facet.endPoint - facet.firstPoint;
    return side.lift.dense(side.trace.rows()).middleCols(facet.firstPoint, count)
           * trace.dense(size).middleRows(facet.firstPoint, count);
}

CellOperators::Side makeSide(const ElementSpace& space, int cell, int number)
{
    const CellShape::Side& shape = space.shape(cell).sides[number];
    const FaceRule& rule = *shape.rule;
    CellOperators::Side side;
    side.face = space.facesOf(cell)[number];
    side.area = shape.sign * space.mesh().faces[side.face].area;

    Matrix trace(rule.size(), space.element(cell).size());
    for (int q = 0; q < rule.size(); ++q)
    {
        trace.row(q) = space.element(cell).valuesAt(rule.points[q]);
        if (q == 0 || (shape.sign * rule.normals[q] - side.facets.back().normal).norm() > 1e-13)
            side.facets.push_back({shape.sign * rule.normals[q], q, q});
        ++side.facets.back().endPoint;
    }
    trace = withoutRoundOff(trace, 1);
    side.trace = SparseRows(trace);
    side.lift = SparseRows(
        trace.transpose()
        * Eigen::Map<const Eigen::VectorXd>(rule.areas.data(), rule.size()).asDiagonal());
    return side;
}

void connect(const ElementSpace& space, int cell, CellOperators::Side& side,
             std::size_t& traceCount)
{
    const Face& face = space.mesh().faces[side.face];
    if (face.neighbour < 0 && face.partner < 0)
    {
        side.firstTrace = traceCount;
        traceCount += side.trace.rows();
        return;
    }
    side.neighbour = face.partner >= 0 ? space.mesh().faces[face.partner].owner
                                       : face.owner + face.neighbour - cell;
    const std::vector<int>& faces = space.facesOf(side.neighbour);
    side.neighbourSide =
        int(std::find(faces.begin(), faces.end(), face.partner >= 0 ? face.partner : side.face)
            - faces.begin());
}

void assembleVolume(const ElementSpace& space, int number, CellOperators& cell)
{
    const int size = cell.size, dimension = space.mesh().dimension;
    const VolumeSamples samples = space.element(number).samples(2);
    const Matrix weighted = samples.weights.asDiagonal() * samples.values;
    const Matrix mass = samples.values.transpose() * weighted,
                 inverse = solveSymmetric(mass, Matrix::Identity(size, size));
    cell.mass = SparseRows(mass);
    cell.inverseMass = SparseRows(inverse);

    std::vector<Matrix> terms(1 + dimension, mass), boundary(dimension, Matrix::Zero(size, size));
    double area = 0;
    for (const CellOperators::Side& side : cell.sides)
    {
        area = std::max(area, side.area.norm());
        for (const CellOperators::Facet& facet : side.facets)
        {
            terms.push_back(facetMatrix(side, facet, side.trace, size));
            for (int d = 0; d < dimension; ++d) boundary[d] += facet.normal[d] * terms.back();
            if (side.neighbour == number)
                terms.push_back(
                    facetMatrix(side, facet, cell.sides[side.neighbourSide].trace, size));
        }
    }

    // S + S' is the boundary integral. Imposing that keeps the scheme stable where the quadrature
    // on warped faces is not exact.
    for (int d = 0; d < dimension; ++d)
    {
        const Matrix stiffness = samples.slopes[d].transpose() * weighted;
        terms[1 + d] =
            -withoutRoundOff((stiffness - stiffness.transpose() + boundary[d]) / 2, area / size);
        cell.stiffness.emplace_back(-terms[1 + d]);
    }

    cell.termCount = int(terms.size());
    Matrix system(size * size, cell.termCount);
    for (int t = 0; t < cell.termCount; ++t) system.col(t) = terms[t].transpose().reshaped();
    cell.system = SparseRows(system);
    cell.separable = separate(space.element(number), space.degree(), number, cell);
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

std::vector<CellOperators> assembleCells(const ElementSpace& space, std::size_t& traceCount)
{
    std::vector<CellOperators> cells(space.cellCount());
#pragma omp parallel for schedule(dynamic)
    for (int c = 0; c < space.cellCount(); ++c)
    {
        cells[c].size = space.element(c).size();
        cells[c].firstNode = space.firstNode(c);
        for (int s = 0; s < int(space.facesOf(c).size()); ++s)
            cells[c].sides.push_back(makeSide(space, c, s));
    }

    traceCount = 0;
    for (int c = 0; c < space.cellCount(); ++c)
    {
        for (CellOperators::Side& side : cells[c].sides)
        {
            connect(space, c, side, traceCount);
            if (side.neighbour >= 0
                && cells[side.neighbour].sides[side.neighbourSide].trace.rows()
                       != side.trace.rows())
                throw std::runtime_error("A cyclic face of cell "
                                         + std::to_string(space.mesh().cellNumbers[c])
                                         + " differs in shape from its partner. Run checkMesh.");
        }
    }

#pragma omp parallel for schedule(dynamic)
    for (int c = 0; c < space.cellCount(); ++c) assembleVolume(space, c, cells[c]);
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
