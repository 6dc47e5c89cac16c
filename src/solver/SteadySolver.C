#include "solver/SteadySolver.H"
#include "simd/RowKernels.H"
#include "solver/Observables.H"

#include <algorithm>

namespace dgfs
{

SteadySolver::SteadySolver(DiscreteGas& gas, double firstResidual)
    : gas_(gas), held_(gas), mixing_(gas.space, gas.grid, gas.ranks), source_(gas.f.size()),
      nu_(gas.space.cellCount() * gas.grid.size()), tolerance_(gas.resolution.tolerance),
      firstResidual_(firstResidual), roundOff_(1e-13 * mixing_.norm(gas.f.data()))
{
    if (gas.resolution.acceleration) correction_.emplace(gas);

    CollisionSettings coarse = gas.resolution.collision;
    coarse_ = firstResidual == 0 && coarse.directions > 6 && coarse.conservative;
    coarse.directions = 6;
    coarse.angularDegree = 0;
    if (coarse_) gas.collisions.reset(*gas.problem.kernel, coarse);
}

void SteadySolver::formSource()
{
    gas_.collisionTerm.evaluate(gas_.f.data(), source_.data());

    const std::size_t length = gas_.grid.size();
#pragma omp parallel for schedule(static)
    for (int cell = 0; cell < gas_.space.cellCount(); ++cell)
    {
        // The iteration is stable while nu is above half the true frequency, at the densest node
        // too.
        const std::size_t first = gas_.space.firstNode(cell) * length,
                          end = gas_.space.firstNode(cell + 1) * length;
        double* const nu = &nu_[cell * length];
        GasState state = stateOf(gas_.invariantsOf(cell, nu));
        for (std::size_t at = first; at < end; at += length)
        {
            double density = 0;
            dotRows(gas_.grid.weights(), 1, &gas_.f[at], length, &density);
            state.density = std::max(state.density, 0.75 * density);
        }
        gas_.frequency.fillRow(state, nu);
        for (std::size_t at = first; at < end; at += length)
            for (std::size_t v = 0; v < length; ++v) source_[at + v] += nu[v] * gas_.f[at + v];
    }
}

// Far from the solution the history misleads, so no cell's density or temperature may halve or
// double.
void SteadySolver::extrapolate(float* step)
{
    const std::size_t length = gas_.grid.size();
    std::vector<Invariants> before(gas_.space.cellCount()), after(before.size());
#pragma omp parallel
    {
        // All that concerns a cell is done while it is in the cache.
        AlignedVector<double> row(length);
#pragma omp for schedule(static)
        for (int cell = 0; cell < gas_.space.cellCount(); ++cell)
        {
            before[cell] = gas_.invariantsOf(cell, row.data());
            const std::size_t end = gas_.space.firstNode(cell + 1) * length;
            for (std::size_t i = gas_.space.firstNode(cell) * length; i < end; ++i)
                gas_.f[i] += step[i];
            after[cell] = gas_.invariantsOf(cell, row.data());
        }
    }

    const double densest = gas_.highestDensity(before);
    double largest = 0;
    for (std::size_t cell = 0; cell < before.size(); ++cell)
    {
        const GasState from = stateOf(before[cell]), to = stateOf(after[cell]);
        if (from.density < 1e-3 * densest || from.theta <= 0) continue;
        largest = std::max({largest, std::abs(to.density / from.density - 1),
                            std::abs(to.density * to.theta / (from.density * from.theta) - 1)});
    }
    constexpr double allowed = 0.5;
    const double share = allowed / std::max(gas_.ranks.maxOf(largest), allowed);
    if (share == 1) return;
#pragma omp parallel for schedule(static)
    for (std::size_t i = 0; i < gas_.f.size(); ++i)
    {
        gas_.f[i] += (share - 1) * step[i];
        step[i] *= float(share);
    }
}

// Along a channel the walls' small lags add up, and the flow is a small part of what crosses an
// opening each way. So the residual alone does not promise that what enters leaves.
bool SteadySolver::massBalances()
{
    const std::vector<Patch>& patches = gas_.problem.patches;
    if (std::none_of(patches.begin(), patches.end(),
                     [](const Patch& patch) { return patch.kind == PatchKind::open; }))
        return true;

    const std::vector<FaceResult> results = faceResults(gas_, FaceDetail::boundaryFluxes, 0);
    const std::vector<Invariants> means = gas_.cellInvariants();
    Vector flows = Vector::Zero(); // net, through, and thermal
    for (std::size_t f = 0; f < results.size(); ++f)
    {
        const Face& face = gas_.problem.mesh.faces[f];
        if (face.patch < 0 || patches[face.patch].kind != PatchKind::open) continue;
        const double thermal =
            std::sqrt(std::abs(means[face.owner][0] * means[face.owner][4]) / (3 * M_PI));
        flows += Vector(results[f].flux[0], std::abs(results[f].flux[0]) / 2,
                        face.area.norm() * thermal);
    }
    gas_.ranks.sum(flows.data(), 3);

    // A gas that comes to rest has no flow to compare with.
    return std::abs(flows[0]) <= tolerance_ * std::max(flows[1], 1e-3 * flows[2]);
}

void SteadySolver::adaptMethod(double residual)
{
    news_.clear();
    sinceBest_ = residual < 0.7 * bestResidual_ ? 0 : sinceBest_ + 1;
    if (sinceBest_ == 0) bestResidual_ = residual;

    // A stall at a small residual may be due to single precision. The moment correction magnifies
    // its noise, to 1e-4 in a Mach 3 shock, and otherwise hardly pauses.
    const bool nearRounding = correction_ ? sinceBest_ >= 2 && residual < 3e-4 * firstResidual_
                                          : sinceBest_ >= 4 && residual < 3e-5 * firstResidual_;
    const auto startMixingAnew = [this]
    {
        mixing_.forget();
        mixing_.skipDifference();
    };

    CollisionSettings settings = gas_.resolution.collision;
    if (coarse_ && !converged_ && (residual < 2e-2 * firstResidual_ || sinceBest_ >= 15))
    {
        coarse_ = false;
        gas_.collisions.reset(*gas_.problem.kernel, settings);
        mixing_.skipDifference();
        news_ = "Going on with all " + std::to_string(settings.directions) + " directions.";
    }
    else if (gas_.collisions.settings().mixedPrecision && nearRounding)
    {
        if (correction_) startMixingAnew();
        settings.mixedPrecision = false;
        gas_.collisions.reset(*gas_.problem.kernel, settings);
        news_ = "The residual is near the rounding of mixed precision; going on in double.";
    }
    else if (correction_ && sinceBest_ >= 25 && residual > 1e-3 * firstResidual_)
    {
        correction_.reset();
        startMixingAnew();
        news_ = "The moment correction does not help this flow; going on without it.";
    }
    if (!news_.empty()) sinceBest_ = 0;
}

double SteadySolver::iterate(double time)
{
    // What the conditions take from the gas is part of the iteration, and no change of the problem.
    if (gas_.problem.conditionsFollowGas) gas_.setTime(gas_.time());
    const bool moved = gas_.ranks.maxOf(gas_.setTime(time)) > std::max(tolerance_, 1e-12);
    const bool relinearised = correction_ && correction_->update();
    gas_.transport.startExchange(gas_.f.data(), true);
    formSource();

    float* const change = mixing_.beginResidual();
    for (int sweep = 0; sweep < gas_.resolution.sweeps; ++sweep)
    {
        if (sweep > 0) gas_.transport.startExchange(gas_.f.data(), true);
        gas_.transport.sweep(nu_.data(), source_.data(), gas_.f.data(), change);
    }
    if (correction_) correction_->apply(nu_.data(), source_.data(), change);
    held_.restore(gas_, change);

    const double residual = mixing_.endResidual();
    if (!std::isfinite(residual)) gas_.checkHealth();
    if (moved || relinearised) mixing_.forget();
    if (moved) bestResidual_ = 1e300;
    if (moved || !started_) firstResidual_ = std::max(firstResidual_, residual);
    started_ = true;
    if (!(residual <= 1e4 * std::max(firstResidual_, roundOff_)))
        throw Divergence(
            "The steady iteration has diverged. Nothing was written for this step. Leave "
            "velocityGrid and collision out of system/dgfsSolution, or refine the mesh.");

    // A small residual alone may only mean that the iteration is slow, so the distance that the
    // history puts between f and the fixed point must be known, and small too.
    float* const step = residual > roundOff_ ? mixing_.extrapolation() : nullptr;
    const double target = tolerance_ * firstResidual_;
    converged_ = !moved
                 && (residual <= roundOff_
                     || (!coarse_ && step && residual <= target
                         && mixing_.extrapolationNorm() <= 30 * target && massBalances()));
    if (step && !converged_) extrapolate(step);
    adaptMethod(residual);
    return residual <= roundOff_ && firstResidual_ <= roundOff_ ? 0 : residual / firstResidual_;
}

} // namespace dgfs
