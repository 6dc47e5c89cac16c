#include "solver/moments/MomentCorrection.H"
#include "simd/RowKernels.H"

namespace dgfs
{

bool MomentCorrection::update()
{
    const std::vector<Invariants>& means = gas_.cellInvariants();
    const double densest = gas_.highestDensity();
    if (densest == 0) return false;

    double moved = 0;
    std::vector<GasState> states;
    for (const Invariants& mean : means)
    {
        GasState& state = states.emplace_back(representable(gas_.grid(), stateOf(mean)));
        state.density = std::max(state.density, 1e-6 * densest);
        if (!system_ || state.density < 1e-2 * densest) continue;
        const GasState& old = system_->states()[states.size() - 1];
        moved = std::max({moved, (state.velocity - old.velocity).norm() / std::sqrt(old.theta),
                          std::abs(std::log(state.theta / old.theta)) / 2,
                          std::abs(std::log(state.density / old.density)) / 3});
    }

    // A factorisation costs several iterations, and so comes ever more rarely.
    constexpr double farEnough = 0.05;
    if (system_ && (++age_ < builds_ || gas_.ranks.maxOf(moved) < farEnough)) return false;
    system_.reset();
    system_ = std::make_unique<MomentSystem>(gas_, domain_, std::move(states));
    densest_ = densest;
    age_ = 0;
    ++builds_;
    return true;
}

// The moments of Q(f) - c . grad f. Q is known before the sweep, and follows the change by its
// linear model.
Eigen::MatrixXd MomentCorrection::residualMoments(const double* nu, double* source,
                                                  const float* change)
{
    const std::size_t length = gas_.grid().size();
    const ElementSpace& space = gas_.space;
    const double* const f = gas_.f().only().row(0);
    gas_.startExchange();
    gas_.transport().addStreaming(f, source);

    Eigen::MatrixXd moments(GradBasis::sizeOn(gas_.grid()), space.nodeCount());
#pragma omp parallel
    {
        GradBasis basis(gas_.grid());
        AlignedVector<double> changed;
#pragma omp for schedule(static)
        for (int cell = 0; cell < space.cellCount(); ++cell)
        {
            const int size = space.element(cell).size();
            const std::size_t first = space.firstNode(cell) * length;
            changed.assign(change + first, change + first + size * length);
            for (std::size_t at = 0; at < changed.size(); at += length)
                for (std::size_t v = 0; v < length; ++v)
                    source[first + at + v] -=
                        nu[cell * length + v] * (f[first + at + v] - changed[at + v]);

            basis.setTests(system_->states()[cell]);
            Eigen::MatrixXd relaxed = basis.projectRows(nullptr, changed.data(), size);
            for (int a = 0; a < basis.size(); ++a)
                relaxed.row(a) *= GradBasis::relaxation(a) * system_->collisionRate(cell);
            moments.middleCols(Eigen::Index(space.firstNode(cell)), size) =
                basis.projectRows(nullptr, source + first, size) - relaxed;
        }
    }
    return moments;
}

void MomentCorrection::apply(const double* nu, double* source, float* change)
{
    if (!system_ || !system_->usable()) return;
    Eigen::MatrixXd moments = residualMoments(nu, source, change);
    system_->solve(moments);

    // The model is linear, and so is trusted only for a part of each cell's density.
    const ElementSpace& space = gas_.space;
    double largest = 0;
    for (int cell = 0; cell < space.cellCount(); ++cell)
    {
        const Eigen::VectorXd mean =
            moments.middleCols(Eigen::Index(space.firstNode(cell)), space.element(cell).size())
                .rowwise()
                .mean();
        largest = std::max(
            largest, mean.allFinite()
                         ? mean.norm() / std::max(system_->states()[cell].density, 0.05 * densest_)
                         : 1e300);
    }
    constexpr double trusted = 0.4;
    largest = gas_.ranks.maxOf(largest);
    if (largest == 1e300) return;
    moments *= trusted / std::max(largest, trusted);

    double* const f = gas_.changeF().only().row(0);

    const std::size_t length = gas_.grid().size();
#pragma omp parallel
    {
        GradBasis basis(gas_.grid());
#pragma omp for schedule(static)
        for (int cell = 0; cell < space.cellCount(); ++cell)
        {
            basis.setTrials(system_->states()[cell]);
            const std::size_t first = space.firstNode(cell);
            multiplyRows(moments.col(Eigen::Index(first)).data(), basis.trials(),
                         source + first * length, space.element(cell).size(), basis.size(),
                         int(length));
            for (std::size_t i = first * length; i < space.firstNode(cell + 1) * length; ++i)
            {
                f[i] += source[i];
                change[i] += float(source[i]);
            }
        }
    }
}

} // namespace dgfs
