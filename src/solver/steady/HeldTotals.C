#include "solver/steady/HeldTotals.H"
#include "simd/Decompositions.H"
#include "velocity/Maxwellian.H"

namespace dgfs
{
namespace
{

bool entersSupersonic(const Gas& gas, const Vector& area, const BoundaryState& state)
{
    return state.velocity.dot(area) < -area.norm() * gas.soundSpeed(state.theta);
}

// Sums over the cells and the boundary of one region. Only doubles, so that the ranks can add them.
struct RegionSums
{
    double volume = 0, scatteringArea = 0, looseArea = 0;
    Tensor mirrorNormals = Tensor::Zero();

    // Openings with a whole state given: those that a supersonic stream enters, and the others.
    Eigen::Vector2d areas = Eigen::Vector2d::Zero();
    Eigen::Matrix<double, 5, 2> densities = Eigen::Matrix<double, 5, 2>::Zero(), fluxes = densities;

    void addOpening(const Gas& gas, const Vector& area, const BoundaryState& state)
    {
        const double density = state.pressure / state.theta, flow = state.velocity.dot(area);
        const int kind = entersSupersonic(gas, area, state) ? 0 : 1;
        areas[kind] += area.norm();
        const Vector& u = state.velocity;
        densities.col(kind) +=
            area.norm() * density
            * Invariants(1, u.x(), u.y(), u.z(), (u.squaredNorm() + 3 * state.theta) / 2);
        fluxes(0, kind) += density * flow;
        fluxes.col(kind).segment<3>(1) += density * flow * state.velocity + state.pressure * area;
        fluxes(4, kind) += flow
                           * ((gas.heatCapacity() + 1) * state.pressure
                              + density * state.velocity.squaredNorm() / 2);
    }

    // The two states obey Rankine and Hugoniot to a percent, and the gas starts with a part of
    // each.
    bool isStandingShock(double meanDensity) const
    {
        if (scatteringArea > 0 || looseArea > 0 || areas.minCoeff() == 0) return false;
        const Invariants in = fluxes.col(0), net = fluxes.rowwise().sum();
        const Eigen::Vector2d ends = densities.row(0).transpose().cwiseQuotient(areas);
        const double share = (meanDensity - ends[0]) / (ends[1] - ends[0]);
        return std::abs(net[0]) < 0.01 * std::abs(in[0])
               && net.segment<3>(1).norm() < 0.01 * in.segment<3>(1).norm()
               && std::abs(net[4]) < 0.01 * std::abs(in[4]) && ends[1] > 1.02 * ends[0]
               && share > 0.05 && share < 0.95;
    }
};

std::vector<RegionSums> sumRegions(const StoredGas& gas)
{
    const Mesh& mesh = gas.problem.mesh;
    std::vector<RegionSums> sums(mesh.regionCount);
    for (int cell = 0; cell < mesh.cellCount(); ++cell)
        sums[mesh.cellRegions[cell]].volume += mesh.cellVolumes[cell];
    for (std::size_t f = 0; f < mesh.faces.size(); ++f)
    {
        const Face& face = mesh.faces[f];
        if (face.patch < 0 || gas.problem.patches[face.patch].coupled()) continue;

        const Patch& patch = gas.problem.patches[face.patch];
        RegionSums& region = sums[mesh.cellRegions[face.owner]];
        if (patch.specular())
            region.mirrorNormals += face.area * face.area.normalized().transpose();
        else if (patch.kind == PatchKind::wall)
            region.scatteringArea += face.area.norm();
        else if (patch.fixedPressure && patch.fixedTemperature && patch.fixedVelocity)
            region.addOpening(gas.problem.gas, face.area, gas.conditions()[f].mean);
        else
            region.looseArea += face.area.norm();
    }
    gas.ranks.sum(&sums[0].volume, int(sums.size() * (sizeof(RegionSums) / sizeof(double))));
    return sums;
}

Eigen::Matrix<double, 5, Eigen::Dynamic> regionTotals(const StoredGas& gas,
                                                      const std::vector<Invariants>& cellMeans)
{
    const Mesh& mesh = gas.problem.mesh;
    Eigen::Matrix<double, 5, Eigen::Dynamic> totals = Eigen::MatrixXd::Zero(5, mesh.regionCount);
    for (int cell = 0; cell < mesh.cellCount(); ++cell)
        totals.col(mesh.cellRegions[cell]) += mesh.cellVolumes[cell] * cellMeans[cell];
    gas.ranks.sum(totals.data(), int(totals.size()));
    return totals;
}

// The cells are summed in shares of a fixed size, so that the number of threads changes nothing.
std::vector<double> integrateOver(const StoredGas& gas, int region)
{
    constexpr int largestShare = 16;
    const Mesh& mesh = gas.problem.mesh;
    const std::size_t length = gas.grid().size();
    std::vector<double> sum(length);
#pragma omp parallel
    {
        std::vector<double> part(length), row(length);
#pragma omp for schedule(static, 1) ordered
        for (int first = 0; first < mesh.cellCount(); first += largestShare)
        {
            std::fill(part.begin(), part.end(), 0.0);
            for (int cell = first; cell < std::min(first + largestShare, mesh.cellCount()); ++cell)
            {
                if (mesh.cellRegions[cell] != region) continue;
                gas.f().only().cellMean(cell, row.data());
                for (std::size_t v = 0; v < length; ++v) part[v] += mesh.cellVolumes[cell] * row[v];
            }
#pragma omp ordered
            for (std::size_t v = 0; v < length; ++v) sum[v] += part[v];
        }
    }
    return sum;
}

Invariants invariantsAt(const VelocityGrid& grid, std::size_t v)
{
    const Vector c = grid.velocity(v);
    return {1, c.x(), c.y(), grid.evenInZ() ? 0 : c.z(), c.squaredNorm() / 2};
}

} // namespace

HeldTotals::HeldTotals(StoredGas& gas)
{
    const std::vector<RegionSums> sums = sumRegions(gas);
    const auto totals = regionTotals(gas, gas.cellInvariants());
    const double speed = gas.grid().settings().halfWidth;
    for (int r = 0; r < int(sums.size()); ++r)
    {
        const bool closed = sums[r].looseArea + sums[r].areas.sum() == 0;

        std::vector<Invariants> held;
        if (closed && totals(0, r) > 0) held.emplace_back(Invariants::Unit(0));
        if (closed && sums[r].scatteringArea == 0 && totals(0, r) > 0)
        {
            held.emplace_back(Invariants::Unit(4) / (speed * speed));
            Tensor normals = sums[r].mirrorNormals;
            if (gas.grid().evenInZ()) normals(2, 2) = 1 + normals.trace();
            const Eigenpairs eigen = eigenpairsOf(normals);
            for (int d = 0; d < 3; ++d)
            {
                const Vector along = eigen.vectors.col(d) / speed;
                if (eigen.values[d] <= 1e-10 * sums[r].mirrorNormals.trace())
                    held.emplace_back(0, along.x(), along.y(), along.z(), 0);
            }
        }
        Region& region =
            regions_.emplace_back(Region{Eigen::MatrixXd(5, held.size()), totals.col(r)});
        for (int i = 0; i < int(held.size()); ++i) region.held.col(i) = held[i];
    }

    if (gas.resolution.implicit() || sums.size() > 1
        || !sums[0].isStandingShock(totals(0, 0) / sums[0].volume))
        return;

    const GasState upstream = stateOf(sums[0].densities.col(0) / sums[0].areas[0]),
                   behind = stateOf(sums[0].densities.col(1) / sums[0].areas[1]);
    const Maxwellian from(gas.grid(), upstream), to(gas.grid(), behind);
    shockDensities_ = {upstream.density, behind.density};
    for (std::size_t v = 0; v < gas.grid().size(); ++v) shockJump_.push_back(to[v] - from[v]);

    std::vector<int> downstream;
    const std::vector<Face>& faces = gas.problem.mesh.faces;
    for (int f = 0; f < int(faces.size()); ++f)
        if (faces[f].patch >= 0 && gas.problem.patches[faces[f].patch].kind == PatchKind::open
            && !entersSupersonic(gas.problem.gas, faces[f].area, gas.conditions()[f].mean))
            downstream.push_back(f);
    gas.transport().balanceMassAt(downstream);
}

// In Mott-Smith's (1951) picture, moving a shock changes f by s (1 - s) times its jump, with s the
// share of the rise in density.
void HeldTotals::restoreShock(StoredGas& gas, float* change) const
{
    const std::size_t length = gas.grid().size();
    const double rise = shockDensities_[1] - shockDensities_[0];
    Component& f = gas.changeF().only();
    std::vector<double> shape;
    Eigen::Vector2d masses = Eigen::Vector2d::Zero(); // of the gas, and of the shape
    for (std::size_t node = 0; node < gas.space.nodeCount(); ++node)
    {
        const double density = invariants(gas.grid(), f.row(node))[0],
                     share = (density - shockDensities_[0]) / rise;
        shape.push_back(std::max(share * (1 - share), 0.0) + 1e-4);
        masses += gas.space.volume(node) * Eigen::Vector2d(density, shape.back() * rise);
    }
    gas.ranks.sum(masses.data(), 2);

    const double amount = std::clamp((regions_[0].total[0] - masses[0]) / masses[1], -1.0, 1.0);
    for (std::size_t i = 0; i < f.size(); ++i)
    {
        const double added = amount * shape[i / length] * shockJump_[i % length];
        f.row(0)[i] += added;
        change[i] += float(added);
    }
}

void HeldTotals::restore(StoredGas& gas, float* change) const
{
    if (holdsShock()) return restoreShock(gas, change);

    const Mesh& mesh = gas.problem.mesh;
    const std::size_t length = gas.grid().size();
    double* const f = gas.changeF().only().row(0);
    AlignedVector<double> row(length);
    for (int r = 0; r < int(regions_.size()); ++r)
    {
        const Region& region = regions_[r];
        if (region.held.cols() == 0) continue;

        // The integral of f over the region, and from it the products of each two invariants.
        const std::vector<double> sum = integrateOver(gas, r);
        Eigen::Matrix<double, 5, 5> products = Eigen::Matrix<double, 5, 5>::Zero();
        for (std::size_t v = 0; v < length; ++v)
            products.noalias() += gas.grid().weights()[v] * sum[v] * invariantsAt(gas.grid(), v)
                                  * invariantsAt(gas.grid(), v).transpose();
        gas.ranks.sum(products.data(), 25);

        const Eigen::MatrixXd gram = region.held.transpose() * products * region.held;
        const Invariants amounts =
            region.held
            * solveSymmetric(gram, region.held.transpose() * (region.total - products.col(0)));
        for (std::size_t v = 0; v < length; ++v) row[v] = amounts.dot(invariantsAt(gas.grid(), v));

#pragma omp parallel for schedule(static)
        for (int cell = 0; cell < mesh.cellCount(); ++cell)
        {
            if (mesh.cellRegions[cell] != r) continue;
            for (std::size_t at = gas.space.firstNode(cell) * length;
                 at < gas.space.firstNode(cell + 1) * length; at += length)
            {
                for (std::size_t v = 0; v < length; ++v)
                {
                    const double added = f[at + v] * row[v];
                    f[at + v] += added;
                    change[at + v] += float(added);
                }
            }
        }
    }
}

} // namespace dgfs
