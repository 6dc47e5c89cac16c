#include "solver/cost/IterationTime.H"

#include "solver/cost/MemoryNeed.H"
#include "solver/system/KineticSystem.H"

#include <chrono>

namespace dgfs
{
namespace
{

// Cells that lie together. The faces at which they are cut off, and the coupled ones, open into a
// vacuum.
Problem partOf(const Problem& whole, const std::vector<FaceConditions>& conditions, int count)
{
    const Mesh& mesh = whole.mesh;
    std::vector<std::vector<int>> neighbours(mesh.cellCount());
    for (const Face& face : mesh.faces)
    {
        if (face.neighbour < 0) continue;
        neighbours[face.owner].push_back(face.neighbour);
        neighbours[face.neighbour].push_back(face.owner);
    }

    Problem part;
    std::vector<int> numbers(mesh.cellCount(), -1), cells;
    const auto take = [&](int cell)
    {
        if (numbers[cell] >= 0 || int(cells.size()) == count) return;
        numbers[cell] = int(cells.size());
        cells.push_back(cell);
        part.mesh.cellCentres.push_back(mesh.cellCentres[cell]);
        part.mesh.cellVolumes.push_back(mesh.cellVolumes[cell]);
        part.mesh.cellNumbers.push_back(mesh.cellNumbers[cell]);
        part.mesh.cellRegions.push_back(0);
        part.initialStates.push_back(whole.initialStates[cell]);
    };
    for (int done = 0, seed = 0; int(cells.size()) < count; ++done)
    {
        while (done == int(cells.size())) take(seed++);
        for (const int next : neighbours[cells[done]]) take(next);
    }

    part.mesh.dimension = mesh.dimension;
    part.mesh.wedge = mesh.wedge;
    part.acceleration = whole.acceleration;
    part.otherTerms = whole.otherTerms;
    part.gas = whole.gas;
    part.patches = whole.patches;
    Patch& vacuum = part.patches.emplace_back();
    vacuum.kind = PatchKind::open;
    vacuum.fixedPressure = vacuum.fixedTemperature = vacuum.fixedVelocity = true;

    std::vector<FaceConditions> kept;
    for (std::size_t f = 0; f < mesh.faces.size(); ++f)
    {
        Face face = mesh.faces[f];
        const bool cut = face.neighbour >= 0
                             ? numbers[face.owner] < 0 || numbers[face.neighbour] < 0
                             : whole.patches[face.patch].coupled();
        face.owner = numbers[face.owner];
        face.neighbour = face.neighbour < 0 ? -1 : numbers[face.neighbour];
        if (face.owner < 0)
        {
            std::swap(face.owner, face.neighbour);
            std::reverse(face.vertices.begin(), face.vertices.end());
            face.area *= -1;
        }
        if (face.owner < 0) continue;

        kept.push_back(conditions[f]);
        face.partner = -1;
        if (cut)
        {
            face.patch = int(whole.patches.size());
            kept.back().mean.theta = whole.initialStates[0].theta;
        }
        part.mesh.faces.push_back(face);
    }

    for (Patch& patch : part.patches)
        if (patch.coupled()) patch.kind = PatchKind::mirror;
    part.conditions = [kept](double) { return kept; };
    return part;
}

} // namespace

double secondsPerIteration(const Problem& problem, const std::vector<FaceConditions>& conditions,
                           const Resolution& resolution, const BackendHints& hints)
{
    // Enough nodes to spill from the caches, as the whole does, but fewer where each has very many
    // velocities.
    const SphericalSettings& grid = resolution.grid.spherical;
    const double velocities =
        8.0 * grid.polarAngles * grid.azimuths * grid.speeds * problem.gas.componentCount();
    const double nodes = MemoryNeed(problem, resolution, 1).nodes,
                 wanted =
                     resolution.streams() ? std::clamp(1e8 / velocities, 2000.0, 16000.0) : 150;
    const Problem part =
        partOf(problem, conditions,
               int(std::ceil(problem.mesh.cellCount() * std::min(wanted / nodes, 1.0))));
    Resolution plain = resolution;
    plain.acceleration = false;
    plain.flights = {};

    const Communicator alone;
    const std::unique_ptr<DiscreteGas> gas = newGas(part, plain, alone, 0);
    KineticSystem system(*gas, {plain.collision}, hints);
    AlignedVector<float> change(gas->state().size());

    double best = 1e300;
    for (int round = 0; round < 2; ++round)
    {
        const auto start = std::chrono::steady_clock::now();
        system.residual(change.data());
        gas->boundaryFluxes();
        best = std::min(
            best, std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count());
    }

    // The mixing and the moment correction, by their shares in the cavity and the tube.
    return best * nodes / double(gas->space.nodeCount()) * (resolution.acceleration ? 1.7 : 1.2);
}

} // namespace dgfs
