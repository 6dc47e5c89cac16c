#include "solver/steady/SourceIteration.H"

#include "simd/RowKernels.H"
#include "solver/results/FlowWarnings.H"
#include "solver/steady/SafeShare.H"

namespace dgfs
{

SourceIteration::SourceIteration(StoredGas& gas, const BackendHints& hints)
    : gas_(gas), hints_(hints), held_(gas),
      frequency_(gas.grid(), gas.problem.gas.onlyKernel(), gas.resolution.collision.angularDegree),
      source_(gas.f().size()), nu_(gas.space.cellCount() * gas.grid().size())
{
}

// The L2 norm in velocity, and its mean over space.
Metric SourceIteration::metric() const
{
    Metric metric{Eigen::VectorXd(gas_.space.nodeCount()),
                  Eigen::VectorXd::Map(gas_.grid().weights(), Eigen::Index(gas_.grid().size()))};
    for (std::size_t node = 0; node < metric.rows(); ++node)
        metric.rowWeights[Eigen::Index(node)] = gas_.space.squareVolume(node);
    metric.rowWeights /= gas_.ranks.sumOf(metric.rowWeights.sum());
    return metric;
}

void SourceIteration::enter(const Stage& stage)
{
    // The old one goes first, as a GPU may not hold both.
    term_.reset();
    term_ = std::make_unique<CollisionTerm>(gas_, stage.collision, hints_);
    damping_ = stage.damping;
    if (!stage.correction)
        correction_.reset();
    else if (!correction_)
        correction_.emplace(gas_);
}

void SourceIteration::formSource()
{
    const Component& f = gas_.f().only();
    term_->evaluate(f.row(0), source_.data());

#pragma omp parallel for schedule(static)
    for (int cell = 0; cell < gas_.space.cellCount(); ++cell)
    {
        // The iteration is stable while nu is above half the true frequency, at the densest node
        // too.
        const std::size_t length = f.length(), first = gas_.space.firstNode(cell),
                          end = gas_.space.firstNode(cell + 1);
        double* const nu = &nu_[cell * length];
        GasState state = stateOf(gas_.invariantsOf(cell, nu));
        for (std::size_t node = first; node < end; ++node)
        {
            double density = 0;
            dotRows(f.grid().weights(), 1, f.row(node), length, &density);
            state.density = std::max(state.density, 0.75 * density);
        }
        state.density *= damping_;
        frequency_.fillRow(state, nu);

        for (std::size_t node = first; node < end; ++node)
        {
            const double* const row = f.row(node);
            for (std::size_t v = 0; v < length; ++v) source_[node * length + v] += nu[v] * row[v];
            for (std::size_t i = node * length; i < (node + 1) * length && time_.target; ++i)
                source_[i] += time_.rate * time_.target[i];
        }
        for (std::size_t v = 0; v < length && time_.target; ++v) nu[v] += time_.rate;
    }
}

// The moments of Q(f) - c . grad f. Q is known before the sweep, and follows the change by its
// linear model. It overwrites the source.
Eigen::MatrixXd SourceIteration::residualMoments(const float* change)
{
    const MomentModel& model = correction_->model();
    const ElementSpace& space = gas_.space;
    const std::size_t length = gas_.grid().size();
    const double* const f = gas_.f().only().row(0);
    gas_.startExchange();
    gas_.transport().addStreaming(f, source_.data());

    GradBasis basis(gas_.grid());
    basis.setTests(model.testFrame());
    Eigen::MatrixXd moments(model.moments(), space.nodeCount());

#pragma omp parallel
    {
        AlignedVector<double> changed;

#pragma omp for schedule(static)
        for (int cell = 0; cell < space.cellCount(); ++cell)
        {
            const int size = space.element(cell).size();
            const std::size_t first = space.firstNode(cell) * length;
            changed.assign(change + first, change + first + size * length);
            for (std::size_t at = 0; at < changed.size(); at += length)
                for (std::size_t v = 0; v < length; ++v)
                    source_[first + at + v] -=
                        nu_[cell * length + v] * (f[first + at + v] - changed[at + v])
                        + time_.rate * changed[at + v];

            const Eigen::MatrixXd relaxed =
                model.relaxation(cell) * basis.projectRows(nullptr, changed.data(), size);
            moments.middleCols(Eigen::Index(space.firstNode(cell)), size) =
                basis.projectRows(nullptr, &source_[first], size) - relaxed;
        }
    }
    return moments;
}

void SourceIteration::correct(float* change)
{
    Eigen::MatrixXd moments = residualMoments(change);
    correction_->system().integrate(moments);
    if (!correction_->solve(moments)) return;

    const ElementSpace& space = gas_.space;
    const std::size_t length = gas_.grid().size();
    double* const f = gas_.changeF().only().row(0);

#pragma omp parallel
    {
        GradBasis basis(gas_.grid());

#pragma omp for schedule(static)
        for (int cell = 0; cell < space.cellCount(); ++cell)
        {
            basis.setTrials(correction_->model().states()[cell]);
            const std::size_t first = space.firstNode(cell);
            multiplyRows(moments.col(Eigen::Index(first)).data(), basis.trials(),
                         &source_[first * length], space.element(cell).size(), basis.size(),
                         int(length));
            for (std::size_t i = first * length; i < space.firstNode(cell + 1) * length; ++i)
            {
                f[i] += source_[i];
                change[i] += float(source_[i]);
            }
        }
    }
}

void SourceIteration::apply(float* change)
{
    gas_.startExchange(true);
    formSource();

    Component& f = gas_.changeF().only();
    StoredBlocks blocks(f.length(), nu_.data(), source_.data(), f.row(0), change);
    for (int sweep = 0; sweep < gas_.resolution.sweeps; ++sweep)
    {
        if (sweep > 0) gas_.startExchange(true);
        gas_.transport().sweep(blocks, blocks);
    }
    if (correction_ && correction_->ready()) correct(change);
    held_.restore(gas_, change);
}

void SourceIteration::move(float* step)
{
    Component& f = gas_.changeF().only();
    double* const values = f.row(0);
    std::vector<Invariants> before(gas_.space.cellCount()), after(before.size());

#pragma omp parallel
    {
        // All that concerns a cell is done while it is in the cache.
        AlignedVector<double> row(f.length());

#pragma omp for schedule(static)
        for (int cell = 0; cell < gas_.space.cellCount(); ++cell)
        {
            before[cell] = gas_.invariantsOf(cell, row.data());
            const std::size_t end = gas_.space.firstNode(cell + 1) * f.length();
            for (std::size_t i = gas_.space.firstNode(cell) * f.length(); i < end; ++i)
                values[i] += step[i];
            after[cell] = gas_.invariantsOf(cell, row.data());
        }
    }

    const double share = safeShare(before, after, gas_.ranks);
    if (share == 1) return gas_.noteCellInvariants(std::move(after));

#pragma omp parallel for schedule(static)
    for (std::size_t i = 0; i < f.size(); ++i)
    {
        values[i] += (share - 1) * step[i];
        step[i] *= float(share);
    }
}

std::vector<std::string> SourceIteration::warnings()
{
    return resolutionWarnings(gas_, *term_);
}

} // namespace dgfs
