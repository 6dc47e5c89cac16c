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
    double volume = 0, scatteringArea = 0, looseArea = 0, thermalArea = 0;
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
        const double mass = gas.meanShare() * density;
        fluxes(0, kind) += mass * flow;
        fluxes.col(kind).segment<3>(1) += mass * flow * state.velocity + state.pressure * area;
        fluxes(4, kind) +=
            flow
            * ((gas.heatCapacity() + 1) * state.pressure + mass * state.velocity.squaredNorm() / 2);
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
        if (face.patch < 0) continue;

        const Patch& patch = gas.problem.patches[face.patch];
        RegionSums& region = sums[mesh.cellRegions[face.owner]];
        if (patch.turned()) region.mirrorNormals += face.area.norm() * Tensor::Identity();
        if (patch.coupled()) continue;
        if (patch.kind == PatchKind::wall && !patch.specular() && !patch.heatFlux)
            region.thermalArea += face.area.norm();
        if (patch.kind == PatchKind::wall && patch.leaks()) region.looseArea += face.area.norm();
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

// What the invariants of a component add to the totals.
Eigen::MatrixXd totalsOf(const Gas& gas, int component)
{
    Eigen::MatrixXd totals = Eigen::MatrixXd::Zero(gas.speciesCount() + 4, 5);
    if (gas.isInternal(component))
    {
        totals(gas.speciesCount() + 3, 0) = gas.internalUnit();
        return totals;
    }
    totals(component, 0) = 1;
    for (int i = 0; i < 4; ++i) totals(gas.speciesCount() + i, 1 + i) = gas.share(component);
    return totals;
}

// Of a body force, in each region of the whole mesh.
Eigen::RowVectorXd potentialEnergies(StoredGas& gas)
{
    const Mesh& mesh = gas.problem.mesh;
    Eigen::RowVectorXd energies = Eigen::RowVectorXd::Zero(mesh.regionCount);
    if (gas.problem.acceleration.isZero(0)) return energies;
    for (int cell = 0; cell < mesh.cellCount(); ++cell)
        for (int k = 0; k < gas.space.element(cell).size(); ++k)
            for (int s = 0; s < gas.problem.gas.speciesCount(); ++s)
                energies[mesh.cellRegions[cell]] -=
                    gas.space.nodeVolumes(cell)[k] * gas.problem.gas.share(s)
                    * gas.densityAt(s, gas.space.firstNode(cell) + k)
                    * gas.problem.acceleration.dot(gas.space.element(cell).nodes()[k]);
    gas.ranks.sum(energies.data(), mesh.regionCount);
    return energies;
}

Eigen::MatrixXd regionTotals(StoredGas& gas)
{
    const Mesh& mesh = gas.problem.mesh;
    Eigen::MatrixXd totals =
        Eigen::MatrixXd::Zero(gas.problem.gas.speciesCount() + 4, mesh.regionCount);
    for (int c = 0; c < gas.problem.gas.componentCount(); ++c)
    {
        const std::vector<Invariants>& means = gas.cellInvariants(c);
        Eigen::MatrixXd own = Eigen::MatrixXd::Zero(5, mesh.regionCount);
        for (int cell = 0; cell < mesh.cellCount(); ++cell)
            own.col(mesh.cellRegions[cell]) += mesh.cellVolumes[cell] * means[cell];
        totals += (totalsOf(gas.problem.gas, c) * own).eval();
    }
    gas.ranks.sum(totals.data(), int(totals.size()));
    totals.bottomRows(1) += potentialEnergies(gas);
    return totals;
}

// The cells are summed in shares of a fixed size, so that the number of threads changes nothing.
std::vector<double> integrateOver(const StoredGas& gas, int component, int region)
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
                gas.f()[component].cellMean(cell, row.data());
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
    const Eigen::MatrixXd totals = regionTotals(gas);
    const double speed = gas.grid().settings().halfWidth;
    const int species = gas.problem.gas.speciesCount();
    for (int r = 0; r < int(sums.size()); ++r)
    {
        const bool closed = sums[r].looseArea + sums[r].areas.sum() == 0;
        std::vector<Eigen::VectorXd> held;
        for (int s = 0; s < species && closed; ++s)
            if (totals(s, r) > 0) held.emplace_back(Eigen::VectorXd::Unit(species + 4, s));
        // In time, a force or a wall of given heat flux changes the energy.
        const bool driven = sums[r].scatteringArea > 0 || !gas.problem.acceleration.isZero(0);
        if (!held.empty() && sums[r].thermalArea == 0 && !(driven && gas.resolution.implicit()))
        {
            held.emplace_back(Eigen::VectorXd::Unit(species + 4, species + 3) / (speed * speed));
            Tensor normals = sums[r].mirrorNormals;
            if (gas.grid().evenInZ()) normals(2, 2) = 1 + normals.trace();
            const Eigenpairs eigen = eigenpairsOf(normals);
            for (int d = 0; d < 3; ++d)
                if (sums[r].scatteringArea == 0
                    && eigen.values[d] <= 1e-10 * sums[r].mirrorNormals.trace())
                    held.emplace_back(Eigen::VectorXd::Zero(species + 4)).segment(species, 3) =
                        eigen.vectors.col(d) / speed;
        }

        Region& region =
            regions_.emplace_back(Region{Eigen::MatrixXd(species + 4, held.size()), totals.col(r)});
        for (int i = 0; i < int(held.size()); ++i) region.held.col(i) = held[i];
    }

    if (!gas.resolution.implicit() && sums.size() == 1
        && sums[0].isStandingShock(totals.col(0).head(species).sum() / sums[0].volume))
        holdShock(gas, stateOf(sums[0].densities.col(0) / sums[0].areas[0]),
                  stateOf(sums[0].densities.col(1) / sums[0].areas[1]));
}

void HeldTotals::holdShock(StoredGas& gas, const GasState& upstream, const GasState& behind)
{
    const Gas& molecules = gas.problem.gas;
    for (int c = 0; c < molecules.componentCount(); ++c)
    {
        const Maxwellian from(gas.grid(c), molecules.componentOf(c, upstream)),
            to(gas.grid(c), molecules.componentOf(c, behind));
        AlignedVector<double>& jump = shockJump_.emplace_back(gas.grid(c).size());
        for (std::size_t v = 0; v < jump.size(); ++v) jump[v] = to[v] - from[v];
    }
    const Eigen::VectorXd& total = regions_[0].total;
    for (int s = 1; s < molecules.speciesCount(); ++s)
        if (molecules.share(s) * total[s] > molecules.share(leader_) * total[leader_]) leader_ = s;
    shockDensities_ = {molecules.componentOf(leader_, upstream).density,
                       molecules.componentOf(leader_, behind).density};

    std::vector<int> downstream;
    const std::vector<Face>& faces = gas.problem.mesh.faces;
    for (int f = 0; f < int(faces.size()); ++f)
        if (faces[f].patch >= 0 && gas.problem.patches[faces[f].patch].kind == PatchKind::open
            && !entersSupersonic(gas.problem.gas, faces[f].area, gas.conditions()[f].mean))
            downstream.push_back(f);
    gas.transport(leader_).balanceMassAt(downstream);
}

// In Mott-Smith's (1951) picture, moving a shock changes f by s (1 - s) times its jump, with s the
// share of the rise in density.
void HeldTotals::restoreShock(StoredGas& gas, float* change) const
{
    const std::size_t length = gas.grid().size();
    const double rise = shockDensities_[1] - shockDensities_[0];
    Distribution& f = gas.changeF();
    std::vector<double> shape;
    Eigen::Vector2d masses = Eigen::Vector2d::Zero(); // of the gas, and of the shape
    for (std::size_t node = 0; node < gas.space.nodeCount(); ++node)
    {
        const double density = gas.densityAt(leader_, node),
                     share = (density - shockDensities_[0]) / rise;
        shape.push_back(std::max(share * (1 - share), 0.0) + 1e-4);
        masses += gas.space.volume(node) * Eigen::Vector2d(density, shape.back() * rise);
    }
    gas.ranks.sum(masses.data(), 2);

    const double amount =
        std::clamp((regions_[0].total[leader_] - masses[0]) / masses[1], -1.0, 1.0);
    for (std::size_t i = 0; i < f.size(); ++i)
    {
        const double added =
            amount * shape[i / length % shape.size()] * shockJump_[i / f[0].size()][i % length];
        f.data()[i] += added;
        change[i] += float(added);
    }
}

void HeldTotals::restore(StoredGas& gas, float* change) const
{
    if (holdsShock()) return restoreShock(gas, change);

    const Mesh& mesh = gas.problem.mesh;
    const std::size_t length = gas.grid().size();
    const Gas& molecules = gas.problem.gas;
    double* const f = gas.changeF().data();
    AlignedVector<double> row(length);
    for (int r = 0; r < int(regions_.size()); ++r)
    {
        const Region& region = regions_[r];
        if (region.held.cols() == 0) continue;

        // The integral of f over the region, and from it the products of each two invariants.
        // Internal energy is multiplied as its species is.
        const Eigen::Index count = region.total.size();
        Eigen::MatrixXd sums = Eigen::MatrixXd::Zero(count, count + 1); // the last are the totals
        for (int c = 0; c < molecules.componentCount(); ++c)
        {
            const VelocityGrid& grid = gas.grid(c);
            const std::vector<double> sum = integrateOver(gas, c, r);
            Eigen::Matrix<double, 5, 5> products = Eigen::Matrix<double, 5, 5>::Zero();
            for (std::size_t v = 0; v < length; ++v)
                products.noalias() += grid.weights()[v] * sum[v] * invariantsAt(grid, v)
                                      * invariantsAt(grid, v).transpose();
            const Eigen::MatrixXd tested = totalsOf(molecules, c) * Eigen::MatrixXd(products);
            sums.leftCols(count) +=
                (tested * totalsOf(molecules, molecules.speciesOf(c)).transpose()).eval();
            sums.col(count) += tested.col(0);
        }
        gas.ranks.sum(sums.data(), int(sums.size()));
        if (!region.held.bottomRows(1).isZero(0))
            sums(count - 1, count) += potentialEnergies(gas)[r];

        const Eigen::MatrixXd tests = region.held.transpose(),
                              gram = tests * sums.leftCols(count).eval() * region.held;
        const Eigen::MatrixXd missing = region.total - sums.col(count),
                              amounts = region.held * inverseOf(gram) * tests * missing;
        for (int c = 0; c < molecules.componentCount() && amounts.allFinite(); ++c)
        {
            const Invariants own =
                totalsOf(molecules, molecules.speciesOf(c)).transpose() * amounts;
            for (std::size_t v = 0; v < length; ++v) row[v] = own.dot(invariantsAt(gas.grid(c), v));
#pragma omp parallel for schedule(static)
            for (int cell = 0; cell < mesh.cellCount(); ++cell)
            {
                if (mesh.cellRegions[cell] != r) continue;
                for (std::size_t at = gas.f().placeOf(c, gas.space.firstNode(cell));
                     at < gas.f().placeOf(c, gas.space.firstNode(cell + 1)); at += length)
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
}

} // namespace dgfs
