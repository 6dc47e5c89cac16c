#include "velocity/Moments.H"
#include "simd/RowKernels.H"

namespace dgfs
{

Invariants invariants(const VelocityGrid& grid, const double* f)
{
    Invariants sums;
    dotRows(grid.invariantWeights(), 5, f, grid.size(), sums.data());
    return sums;
}

Invariants fluxes(const VelocityGrid& grid, const double* f, const Vector& normal, double speed)
{
    thread_local AlignedVector<double> carried;
    carried.resize(grid.size());
    const double *cx = grid.component(0), *cy = grid.component(1), *cz = grid.component(2);
    const double nx = normal.x(), ny = normal.y(), nz = normal.z();
    for (std::size_t v = 0; v < grid.size(); ++v)
        carried[v] = (nx * cx[v] + ny * cy[v] + nz * cz[v] - speed) * f[v];
    return invariants(grid, carried.data());
}

Invariants oneWayFluxes(const VelocityGrid& grid, const double* f, const Vector& normal)
{
    thread_local AlignedVector<double> carried;
    carried.resize(grid.size());
    for (std::size_t v = 0; v < grid.size(); ++v)
        carried[v] = std::max(grid.velocity(v).dot(normal), 0.0) * f[v];
    return invariants(grid, carried.data());
}

GasState stateOf(const Invariants& densities)
{
    GasState state;
    state.density = densities[0];
    if (state.density == 0) return state;
    state.velocity = densities.segment<3>(1) / state.density;
    state.theta = (2 * densities[4] / state.density - state.velocity.squaredNorm()) / 3;
    return state;
}

Moments moments(const VelocityGrid& grid, const double* f, double unit)
{
    Moments result;
    result.state = stateOf(invariants(grid, f));

    // Each row of the pressure tensor, and the heat flux, is a flux in the frame of the gas.
    const Vector u = result.state.velocity;
    for (int d = 0; d < 3; ++d)
    {
        const Invariants flux = fluxes(grid, f, Vector::Unit(d), u[d]);
        result.pressure.row(d) = flux.segment<3>(1) - flux[0] * u;
        result.heatFlux[d] = flux[4] - u.dot(flux.segment<3>(1)) + flux[0] * u.squaredNorm() / 2;
    }
    for (std::size_t v = 0; v < grid.size() && unit > 0; ++v)
        if (f[v] > 0) result.entropy += grid.weights()[v] * f[v] * std::log(f[v] / unit);

    if (grid.evenInZ())
    {
        result.pressure.row(2) = Vector(0, 0,
                                        3 * result.state.density * result.state.theta
                                            - result.pressure(0, 0) - result.pressure(1, 1));
        result.heatFlux.z() = 0;
    }
    return result;
}

std::optional<Moments> meanOf(const std::vector<Moments>& several, const Eigen::VectorXd& weights)
{
    Moments mean;
    double lowest = 1e300;
    const double total = weights.sum();
    for (int i = 0; i < weights.size(); ++i)
    {
        const Moments& one = several[i];
        const double share = weights[i] / total;
        mean.state.density += share * one.state.density;
        mean.state.velocity += share * one.state.velocity;
        mean.state.theta += share * one.state.theta;
        mean.pressure += share * one.pressure;
        mean.heatFlux += share * one.heatFlux;
        mean.entropy += share * one.entropy;
        lowest = std::min(lowest, one.state.theta > 0 ? one.state.density : 0);
    }
    return lowest > 0.05 * mean.state.density && mean.state.theta > 0 ? std::optional(mean)
                                                                      : std::nullopt;
}

Moments meanMoments(const VelocityGrid& grid, const double* rows, Eigen::VectorXd weights,
                    double unit)
{
    std::vector<Moments> several(weights.size());
    for (std::size_t i = 0; i < several.size(); ++i)
        several[i] = moments(grid, rows + i * grid.size(), unit);
    if (const std::optional<Moments> mean = meanOf(several, weights)) return *mean;

    weights /= weights.sum();
    AlignedVector<double> row(grid.size());
    multiplyRows(weights.data(), rows, row.data(), 1, int(weights.size()), int(grid.size()));
    return moments(grid, row.data(), unit);
}

double edgeEnergy(const VelocityGrid& grid, const double* f)
{
    constexpr double outermost = 0.9;
    Vector edge;
    for (int d = 0; d < 3; ++d) edge[d] = outermost * grid.axis(d).nodes.back();

    const double* const energy = grid.invariantWeights() + 4 * grid.size();
    double outer = 0, total = 0;
    for (std::size_t v = 0; v < grid.size(); ++v)
    {
        total += energy[v] * f[v];
        if ((grid.velocity(v).cwiseAbs() - edge).maxCoeff() > 0) outer += energy[v] * f[v];
    }
    return total > 0 ? std::abs(outer) / total : 0;
}

} // namespace dgfs
