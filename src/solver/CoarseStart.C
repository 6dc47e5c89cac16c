#include "solver/CoarseStart.H"
#include "simd/RowKernels.H"

namespace dgfs
{
namespace
{

// Set on the cylinder and the cavity, where a smaller residual saves no later iteration.
constexpr double enough = 1e-2;

Resolution coarsened(Resolution resolution)
{
    resolution.degree = 1;
    resolution.tolerance = enough;
    resolution.projection = Projection::nodal;
    resolution.collision.directions = 6;
    resolution.collision.angularDegree = 0;
    return resolution;
}

} // namespace

bool CoarseStart::pays(const Problem& problem, const Resolution& resolution)
{
    return resolution.timeScheme == TimeScheme::steadyState && problem.mesh.dimension > 0
           && !problem.conditionsVary && resolution.collision.conservative && resolution.degree > 1
           && resolution.collision.directions > 6;
}

CoarseStart::CoarseStart(DiscreteGas& gas, double time, const BackendHints& hints)
    : gas_(gas), coarse_(gas.problem, coarsened(gas.resolution), gas.ranks, time, hints),
      solver_(coarse_)
{
}

// The polynomials of degree 1 are among the gas's own, so this keeps every total.
void CoarseStart::handOver()
{
    const std::size_t length = gas_.grid.size();
#pragma omp parallel for schedule(static)
    for (int cell = 0; cell < gas_.space.cellCount(); ++cell)
    {
        const Element &from = coarse_.space.element(cell), &to = gas_.space.element(cell);
        Eigen::MatrixXd values(from.size(), to.size());
        for (int k = 0; k < to.size(); ++k) values.col(k) = from.valuesAt(to.nodes()[k]);
        multiplyRows(values.data(), &coarse_.f[coarse_.space.firstNode(cell) * length],
                     &gas_.f[gas_.space.firstNode(cell) * length], to.size(), from.size(),
                     int(length));
    }
}

double CoarseStart::iterate(double time)
{
    constexpr int mostIterations = 40;
    try
    {
        const double residual = solver_.iterate(time);
        coarse_.checkHealth();
        handOver();
        over_ = residual < enough || ++iterations_ == mostIterations;
        return residual;
    }
    catch (const Divergence&)
    {
        gas_.fillInitialState();
        over_ = failed_ = true;
        return 1;
    }
}

} // namespace dgfs
