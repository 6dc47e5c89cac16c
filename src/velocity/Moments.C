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

Invariants fluxes(const VelocityGrid& grid, const double* f, const Vector& normal)
{
    thread_local AlignedVector<double> carried;
    carried.resize(grid.size());
    for (std::size_t v = 0; v < grid.size(); ++v) carried[v] = grid.velocity(v).dot(normal) * f[v];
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

Moments moments(const VelocityGrid& grid, const double* f)
{
    Moments result;
    result.state = stateOf(invariants(grid, f));
    for (std::size_t v = 0; v < grid.size(); ++v)
    {
        const double count = grid.weights()[v] * f[v];
        const Vector peculiar = grid.velocity(v) - result.state.velocity;
        result.pressure.noalias() += count * peculiar * peculiar.transpose();
        result.heatFlux += count * peculiar.squaredNorm() / 2 * peculiar;
        if (f[v] > 0) result.entropy -= count * std::log(f[v]);
    }
    if (grid.evenInZ())
    {
        result.pressure.topRightCorner<2, 1>().setZero();
        result.pressure.bottomLeftCorner<1, 2>().setZero();
        result.heatFlux.z() = 0;
    }
    return result;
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
