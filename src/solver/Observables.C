#include "solver/Observables.H"
#include "simd/RowKernels.H"

#include <Eigen/Geometry>

#include <sstream>

namespace dgfs
{
namespace
{

// The weighted mean of the moments of several rows. Where one has undershot so far that it has no
// temperature, the moments of the mean row stand in.
Moments meanMoments(const VelocityGrid& grid, const double* rows, Eigen::VectorXd weights,
                    double unit)
{
    weights /= weights.sum();
    Moments mean;
    double lowest = 1e300;
    for (int i = 0; i < weights.size(); ++i)
    {
        const Moments one = moments(grid, rows + i * grid.size(), unit);
        mean.state.density += weights[i] * one.state.density;
        mean.state.velocity += weights[i] * one.state.velocity;
        mean.state.theta += weights[i] * one.state.theta;
        mean.pressure += weights[i] * one.pressure;
        mean.heatFlux += weights[i] * one.heatFlux;
        mean.entropy += weights[i] * one.entropy;
        lowest = std::min(lowest, one.state.theta > 0 ? one.state.density : 0);
    }
    if (lowest > 0.05 * mean.state.density && mean.state.theta > 0) return mean;

    AlignedVector<double> row(grid.size());
    multiplyRows(weights.data(), rows, row.data(), 1, int(weights.size()), int(grid.size()));
    return moments(grid, row.data(), unit);
}

} // namespace

std::vector<Moments> cellMoments(const DiscreteGas& gas, double unit)
{
    std::vector<Moments> result(gas.space.cellCount());
#pragma omp parallel for schedule(dynamic)
    for (int cell = 0; cell < gas.space.cellCount(); ++cell)
    {
        const std::size_t first = gas.space.firstNode(cell);
        Eigen::VectorXd volumes(gas.space.element(cell).size());
        for (int k = 0; k < volumes.size(); ++k) volumes[k] = gas.space.volume(first + k);
        result[cell] = meanMoments(gas.grid, &gas.f[first * gas.grid.size()], volumes, unit);
    }
    return result;
}

void distributionAt(const DiscreteGas& gas, int cell, const Vector& x, double* row)
{
    const Eigen::RowVectorXd values = gas.space.element(cell).valuesAt(x);
    multiplyRows(values.data(), &gas.f[gas.space.firstNode(cell) * gas.grid.size()], row, 1,
                 int(values.size()), int(gas.grid.size()));
}

std::vector<FaceResult> faceResults(DiscreteGas& gas, FaceDetail detail, double unit)
{
    gas.transport.startExchange(gas.f.data());
    gas.transport.updateTraces(gas.f.data());

    const std::vector<Face>& faces = gas.problem.mesh.faces;
    std::vector<FaceResult> results(faces.size());
#pragma omp parallel
    {
        AlignedVector<double> rows;
#pragma omp for schedule(dynamic)
        for (int f = 0; f < int(faces.size()); ++f)
        {
            const bool boundary =
                faces[f].patch >= 0 && !gas.problem.patches[faces[f].patch].coupled();
            if (!boundary && detail != FaceDetail::all) continue;

            const FaceRule& rule = gas.space.faceRule(f);
            FaceResult& result = results[f];
            gas.transport.upwindTrace(f, gas.f.data(), rows);
            for (int q = 0; q < rule.size(); ++q)
            {
                const Vector& normal = rule.normals[q];
                const Invariants flux =
                    rule.areas[q] * fluxes(gas.grid, &rows[q * gas.grid.size()], normal);
                const Vector force = flux.segment<3>(1), shear = force - force.dot(normal) * normal;
                result.flux += flux;
                result.angularFlux += rule.points[q].cross(force);
                result.normalForce += force.dot(normal);
                result.shearForce += shear;
                if (boundary)
                    result.work +=
                        shear.dot(gas.transport.conditions()[f].at(rule.points[q]).velocity);
            }
            if (boundary && detail == FaceDetail::all)
                result.gas = meanMoments(
                    gas.grid, rows.data(),
                    Eigen::Map<const Eigen::VectorXd>(rule.areas.data(), rule.size()), unit);
        }
    }
    return results;
}

std::vector<std::string> unmetFlowWarnings(DiscreteGas& gas)
{
    const std::vector<Patch>& patches = gas.problem.patches;
    std::vector<std::string> warnings;
    std::vector<FaceResult> results;
    for (int patch = 0; patch < int(patches.size()); ++patch)
    {
        if (!patches[patch].fixedFlowRate) continue;
        if (results.empty()) results = faceResults(gas, FaceDetail::all, 0);

        Vector flows = Vector::Zero(); // given, found, and the size of the first
        for (std::size_t f = 0; f < results.size(); ++f)
        {
            const Face& face = gas.problem.mesh.faces[f];
            if (face.patch != patch) continue;
            const BoundaryState& given = gas.transport.conditions()[f].mean;
            const double volume = given.velocity.dot(face.area), carried = given.carriedDensity;
            flows += Vector(volume,
                            carried > 0 ? results[f].flux[0] / carried
                                        : results[f].gas.state.velocity.dot(face.area),
                            std::abs(volume));
        }
        gas.ranks.sum(flows.data(), 3);
        if (flows[0] > 0 && flows[0] - flows[1] > 1e-3 * flows[2])
            warnings.push_back(
                "Only " + std::to_string(std::lround(100 * flows[1] / flows[0]))
                + "% of the given flow leaves through patch '" + patches[patch].name
                + "', since no more gas reaches it. Lower the flow, or fix p there instead.");
    }
    return warnings;
}

std::vector<std::string> resolutionWarnings(const DiscreteGas& gas)
{
    // Cells that hold next to no gas do not count.
    const std::vector<Invariants> means = gas.cellInvariants();
    const double densest = gas.highestDensity(means);
    double edge = 0;
    AlignedVector<double> row(gas.grid.size());
    for (int cell = 0; cell < gas.space.cellCount(); ++cell)
    {
        if (means[cell][0] < 1e-2 * densest) continue;
        gas.space.cellMean(cell, gas.f.data(), row.size(), row.data());
        edge = std::max(edge, edgeEnergy(gas.grid, row.data()));
    }
    edge = gas.ranks.maxOf(edge);
    const double defect = gas.ranks.maxOf(gas.collisions.defect());

    // The fast Couette flows and the shocks agree with DSMC at a third of these, and below.
    constexpr double largestEdge = 3e-3, largestDefect = 4e-2;
    std::vector<std::string> warnings;
    std::ostringstream text;
    text.precision(2);
    if (edge > largestEdge)
    {
        text << "The distribution has outgrown the velocity grid: its outermost points hold "
             << 100 * edge << "% of the energy. Raise velocityGrid.halfWidth from "
             << std::lround(gas.grid.settings().halfWidth) << " m/s in system/dgfsSolution.";
        warnings.push_back(text.str());
        text.str("");
    }
    if (defect > largestDefect)
    {
        text << "The distribution has outgrown the sphere rule or the modes: before its correction "
                "the collision operator loses or makes "
             << 100 * defect << "% of the molecules that collide. Raise collision.directions from "
             << gas.resolution.collision.directions
             << " in system/dgfsSolution, or set accuracy fine.";
        warnings.push_back(text.str());
    }
    return warnings;
}

} // namespace dgfs
