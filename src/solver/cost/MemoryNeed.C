#include "solver/cost/MemoryNeed.H"

#include "solver/moments/MomentSystem.H"
#include "solver/steady/AndersonMixing.H"

namespace dgfs
{

MemoryNeed::MemoryNeed(const Problem& problem, const Resolution& resolution, int threads)
{
    const Mesh& mesh = problem.mesh;
    const int dimension = mesh.dimension, order = resolution.degree + 1;
    std::vector<int> sides(mesh.cellCount());
    double nodes = 0, facePoints = 0, matrixEntries = 0;
    for (const Face& face : mesh.faces)
    {
        const bool lone = face.neighbour < 0 && face.partner < 0;
        const bool sent = lone && problem.patches[face.patch].coupled();
        facePoints += (sent ? 2 : lone ? 1 : 0) * std::pow(order, dimension - 1);
        ++sides[face.owner];
        if (face.neighbour >= 0) ++sides[face.neighbour];
    }
    for (const int count : sides)
    {
        double size = 1;
        for (int d = 0; d < dimension; ++d)
            size *= count == 2 * dimension ? order : (order + d) / (d + 1.0);
        nodes += size;
        matrixEntries += count == 2 * dimension ? size * order * 8 * dimension
                                                : size * size * (3 * count + 2 * dimension + 3);
    }

    const VelocityGridSettings& grid = resolution.grid;
    const CollisionSettings& collision = resolution.collision;
    const double row =
        (grid.evenInZ ? 4.0 : 8.0) * grid.points[0] * grid.points[1] * grid.points[2];
    const double cube = 8 * std::pow(collision.modes, 3),
                 harmonics = (collision.angularDegree + 1) * (collision.angularDegree + 2) / 2.0;
    const double tables = collision.backend == "reference"
                              ? 3.0 * collision.radii * collision.directions
                              : collision.radii + harmonics;
    distribution = nodes * row;

    // Steady: f, the source, and the history in single precision. Transient: f, a stage, and its
    // rate.
    const bool steady = resolution.timeScheme == TimeScheme::steadyState;
    const double copies = steady ? 2.5 + AndersonMixing::depthFor(distribution) : 3;
    const double moments = resolution.acceleration
                               ? nodes * MomentSystem::bytesPerNode(dimension, resolution.degree)
                               : 0;
    total = moments + copies * distribution + (facePoints + (steady ? mesh.cellCount() : 0)) * row
            + 12 * matrixEntries + (tables + threads * (28 + harmonics)) * cube;
}

} // namespace dgfs
