#include "element/CellIntegrals.H"

namespace dgfs
{
namespace
{

void dropRoundOff(Eigen::MatrixXd& matrix, double scale)
{
    std::for_each(matrix.data(), matrix.data() + matrix.size(),
                  [scale](double& entry) { entry = std::abs(entry) > 1e-14 * scale ? entry : 0; });
}

} // namespace

Eigen::MatrixXd CellIntegrals::Side::liftTimes(const Facet& facet,
                                               const Eigen::MatrixXd& values) const
{
    Eigen::MatrixXd product = Eigen::MatrixXd::Zero(lift.rows(), values.cols());
    for (int q = facet.firstPoint; q < facet.endPoint; ++q)
        for (Eigen::Index j = 0; j < values.cols(); ++j)
            if (values(q, j) != 0) product.col(j) += values(q, j) * lift.col(q);
    return product;
}

CellIntegrals::Side CellIntegrals::sideOf(const ElementSpace& space, int cell, int number)
{
    const CellShape::Side& shape = space.shape(cell).sides[number];
    const FaceRule& rule = *shape.rule;
    Side side{space.facesOf(cell)[number],
              {},
              Eigen::MatrixXd(rule.size(), space.element(cell).size()),
              {}};
    for (int q = 0; q < rule.size(); ++q)
    {
        side.trace.row(q) = space.element(cell).valuesAt(rule.points[q]);
        if (q == 0 || (shape.sign * rule.normals[q] - side.facets.back().normal).norm() > 1e-13)
            side.facets.push_back({shape.sign * rule.normals[q], q, q});
        ++side.facets.back().endPoint;
    }
    dropRoundOff(side.trace, 1);
    side.lift = side.trace.transpose();
    for (int q = 0; q < rule.size(); ++q) side.lift.col(q) *= rule.areas[q];
    return side;
}

CellIntegrals::CellIntegrals(const ElementSpace& space, int cell)
{
    const int size = space.element(cell).size(), dimension = space.mesh().dimension;
    const VolumeSamples samples = space.element(cell).samples(2);
    const Eigen::MatrixXd weighted = samples.weights.asDiagonal() * samples.values;
    mass = samples.values.transpose() * weighted;

    stiffness.assign(dimension, Eigen::MatrixXd::Zero(size, size));
    double area = 0;
    for (int s = 0; s < int(space.facesOf(cell).size()); ++s)
    {
        const Side& side = sides.emplace_back(sideOf(space, cell, s));
        area = std::max(area, space.mesh().faces[side.face].area.norm());
        for (const Facet& facet : side.facets)
        {
            const Eigen::MatrixXd products = side.liftTimes(facet, side.trace);
            for (int d = 0; d < dimension; ++d) stiffness[d] += facet.normal[d] * products;
        }
    }

    if (const Wedge& wedge = space.mesh().wedge)
    {
        Eigen::VectorXd inverses(samples.weights.size());
        for (int q = 0; q < inverses.size(); ++q)
            inverses[q] = wedge.slope / wedge.thicknessAt(samples.points[q]);
        const Eigen::MatrixXd scaled = inverses.asDiagonal() * weighted;
        curvature = size == 1 ? stiffness[wedge.radial]
                              : Eigen::MatrixXd(samples.values.transpose() * scaled);
        stiffness[wedge.radial] -= curvature;
    }

    // S + S' is that boundary integral, less the curvature. Imposing it keeps the scheme stable
    // where the quadrature on warped faces is not exact.
    for (int d = 0; d < dimension; ++d)
    {
        const Eigen::MatrixXd inside = samples.slopes[d].transpose() * weighted;
        stiffness[d] = (inside - inside.transpose() + stiffness[d]) / 2;
        dropRoundOff(stiffness[d], area / size);
    }
}

std::pair<int, int> faceAndCellAcross(const Mesh& mesh, int face, int cell)
{
    const Face& own = mesh.faces[face];
    if (own.partner >= 0) return {own.partner, mesh.faces[own.partner].owner};
    return own.neighbour < 0 ? std::pair(-1, -1)
                             : std::pair(face, own.owner + own.neighbour - cell);
}

} // namespace dgfs
