#include "solver/DiscreteGas.H"
#include "solver/AndersonMixing.H"
#include "solver/MomentSystem.H"
#include "velocity/BkwSolution.H"
#include "velocity/Maxwellian.H"

#include <stdexcept>

namespace dgfs
{

DiscreteGas::DiscreteGas(const Problem& given, Resolution chosen, const Communicator& communicator,
                         double time, const BackendHints& hints)
    : problem(given), resolution(std::move(chosen)), ranks(communicator),
      grid(resolution.grid, problem.mesh.dimension), space(problem.mesh, resolution.degree),
      transport(space, problem.patches, grid, ranks),
      collisions(grid, *problem.kernel, resolution.collision, hints),
      collisionTerm(space, collisions, resolution.projection),
      frequency(grid, *problem.kernel, resolution.collision.angularDegree),
      f(space.nodeCount() * grid.size()), time_(time)
{
    transport.setConditions(problem.conditions(time));
    fillInitialState();
}

void DiscreteGas::fillInitialState()
{
#pragma omp parallel for schedule(static)
    for (int cell = 0; cell < space.cellCount(); ++cell)
    {
        double* const row = &f[space.firstNode(cell) * grid.size()];
        if (problem.initialBkw < 1)
            fillBkw(grid, problem.initialStates[cell], problem.initialBkw, row);
        else
            Maxwellian(grid, problem.initialStates[cell]).fillRow(row);
        for (int k = 1; k < space.element(cell).size(); ++k)
            std::copy_n(row, grid.size(), row + k * grid.size());
    }
}

double DiscreteGas::setTime(double time)
{
    time_ = time;
    if (!problem.conditionsVary) return 0;

    std::vector<FaceConditions> conditions = problem.conditions(time);
    double change = 0;
    for (std::size_t face = 0; face < conditions.size(); ++face)
    {
        const BoundaryState &from = transport.conditions()[face].mean, &to = conditions[face].mean;
        if (grid.evenInZ() && to.velocity.z() != 0)
            throw std::runtime_error(
                "A boundary has begun to move along an empty direction in which the flow was taken "
                "to be even. Set velocityGrid.symmetry to false in system/dgfsSolution.");
        const auto relative = [](double difference, double size)
        { return size > 0 ? std::abs(difference) / size : 0; };
        change =
            std::max({change, relative(to.pressure - from.pressure, to.pressure + from.pressure),
                      relative(to.theta - from.theta, to.theta),
                      relative((to.velocity - from.velocity).norm(),
                               to.velocity.norm() + from.velocity.norm())});
    }
    transport.setConditions(std::move(conditions));
    return change;
}

std::vector<Invariants> DiscreteGas::cellInvariants() const
{
    std::vector<Invariants> means(space.cellCount());
#pragma omp parallel
    {
        AlignedVector<double> row(grid.size());
#pragma omp for schedule(static)
        for (int cell = 0; cell < space.cellCount(); ++cell)
            means[cell] = invariantsOf(cell, row.data());
    }
    return means;
}

Invariants DiscreteGas::invariantsOf(int cell, double* row) const
{
    space.cellMean(cell, f.data(), grid.size(), row);
    return invariants(grid, row);
}

double DiscreteGas::highestDensity(const std::vector<Invariants>& cells) const
{
    double densest = 0;
    for (const Invariants& cell : cells) densest = std::max(densest, cell[0]);
    return ranks.maxOf(densest);
}

void DiscreteGas::checkHealth() const
{
    // Next to a vacuum a cell may undershoot a little, but not by a share of the densest gas.
    const std::vector<Invariants> means = cellInvariants();
    std::array<double, 3>
        worst{}; // a cell that is not finite, plus 1; the highest energy; minus the lowest
    for (int cell = 0; cell < space.cellCount(); ++cell)
    {
        if (!means[cell].allFinite()) worst[0] = double(problem.mesh.cellNumbers[cell] + 1);
        worst[1] = std::max(worst[1], means[cell][4]);
        worst[2] = std::max(worst[2], -means[cell][4]);
    }

    // A vessel that starts empty has no gas yet but that of its openings.
    for (const FaceConditions& face : transport.conditions())
        worst[1] = std::max(worst[1], 1.5 * face.mean.pressure);
    ranks.max(worst.data(), 3);
    if (worst[0] == 0 && worst[2] <= 0.1 * worst[1]) return;

    const std::string what =
        worst[0] > 0 ? "is no longer finite, in cell " + std::to_string(std::llround(worst[0]) - 1)
                     : "has diverged: a cell's energy is negative";
    throw Divergence(
        "The distribution function " + what
        + ". Nothing was written for this step. The usual causes are a velocity grid that is too "
          "coarse or too "
          "narrow (leave velocityGrid and collision out of system/dgfsSolution), and cells many "
          "mean free paths wide at a shock (refine the mesh, or lower the degree).");
}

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
