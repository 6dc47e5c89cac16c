#include "element/QuadraticPieces.H"

#include <Eigen/LU>

namespace dgfs
{

std::vector<Vector> quadraticPieces(const CellShape& shape)
{
    constexpr int edges[6][2] = {{0, 1}, {1, 2}, {2, 0}, {0, 3}, {1, 3}, {2, 3}};
    const int dimension = shape.dimension;
    std::vector<Vector> points;
    for (const CellShape::Side& side : shape.sides)
    {
        const std::vector<Vector>& ring = side.rule->corners;
        for (std::size_t first = 0; first + dimension <= ring.size(); ++first)
        {
            std::vector<Vector> corners{shape.centre, ring[0]};
            for (int d = 1; d < dimension; ++d) corners.push_back(ring[first + d]);

            Tensor span = Tensor::Identity();
            for (int d = 0; d < dimension; ++d) span.col(d) = corners[d + 1] - corners[0];
            if (span.determinant() < 0) std::swap(corners[0], corners[1]);

            points.insert(points.end(), corners.begin(), corners.end());
            for (int e = 0; e < dimension * (dimension + 1) / 2; ++e)
                points.emplace_back((corners[edges[e][0]] + corners[edges[e][1]]) / 2);
        }
    }
    return points;
}

} // namespace dgfs
