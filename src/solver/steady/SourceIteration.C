#include "solver/steady/SourceIteration.H"

#include "simd/RowKernels.H"
#include "solver/results/FlowWarnings.H"
#include "solver/steady/SafeShare.H"

namespace dgfs
{

SourceIteration::SourceIteration(StoredGas& gas, const BackendHints& hints)
    : gas_(gas), hints_(hints), held_(gas), frequency_(gas), source_(gas.f().size()),
      nu_(gas.grid().size() * gas.space.cellCount() * gas.problem.gas.speciesCount())
{
}

// The L2 norm in velocity, and its mean over space.
Metric SourceIteration::metric() const
{
    Metric metric{Eigen::VectorXd(gas_.space.nodeCount()),
                  Eigen::VectorXd::Map(gas_.grid().weights(), Eigen::Index(gas_.grid().size()))};
    for (std::size_t node = 0; node < metric.rows(); ++node)
        metric.rowWeights[Eigen::Index(node)] = gas_.space.squareVolume(node);
    const Eigen::VectorXd volumes = metric.rowWeights / gas_.ranks.sumOf(metric.rowWeights.sum());

    // A lighter species is spread over a wider grid.
    const Gas& gas = gas_.problem.gas;
    metric.rowWeights.resize(gas.componentCount() * volumes.size());
    for (int c = 0; c < gas.componentCount(); ++c)
        metric.rowWeights.segment(c * volumes.size(), volumes.size()) =
            std::pow(gas.weight(c, gas_.resolution.referenceTheta), 2) / std::pow(gas.share(c), 3)
            * volumes;
    return metric;
}

void SourceIteration::enter(const Stage& stage)
{
    const PhaseTimer timer(Phase::setUp);
    // The old one goes first, as a GPU may not hold both.
    term_.reset();
    term_ = std::make_unique<CollisionTerm>(gas_, stage.collision, hints_);
    damping_ = stage.damping();
    pseudoRate_ = stage.pseudoRate();
    if (!stage.correction)
        correction_.reset();
    else if (!correction_)
        correction_.emplace(gas_);
}

void SourceIteration::formSource()
{
    const PhaseTimer timer(Phase::collisions);
    const Distribution& f = gas_.f();
    const Gas& gas = gas_.problem.gas;
    const std::size_t length = gas_.grid().size();
    term_->evaluate(f.data(), source_.data());

#pragma omp parallel for schedule(static)
    for (int cell = 0; cell < gas_.space.cellCount(); ++cell)
    {
        frequency_.fillRows(cell, damping_, nuOf(0, cell), gas_.space.cellCount() * length);
        for (int c = 0; c < gas.componentCount(); ++c)
        {
            const double* const nu = nuOf(c, cell);
            for (std::size_t node = gas_.space.firstNode(cell);
                 node < gas_.space.firstNode(cell + 1); ++node)
            {
                const std::size_t at = f.placeOf(c, node);
                const double* const row = f[c].row(node);
                for (std::size_t v = 0; v < length; ++v) source_[at + v] += nu[v] * row[v];
                for (std::size_t i = at; i < at + length && time_.target; ++i)
                    source_[i] += time_.rate * time_.target[i];
            }
        }
        for (int s = 0; s < gas.speciesCount() && time_.target; ++s)
            Eigen::ArrayXd::Map(nuOf(s, cell), Eigen::Index(length)) += time_.rate;
    }
}

// The moments of Q(f) - c . grad f. Q is known before the sweep, and follows the change by its
// linear model. It overwrites the source.
Eigen::MatrixXd SourceIteration::residualMoments(const float* change)
{
    const MomentModel& model = correction_->model();
    const ElementSpace& space = gas_.space;
    const std::size_t length = gas_.grid().size();
    const double* const f = gas_.f().data();
    if (gas_.components().followGas()) gas_.followGas();
    gas_.startExchange();
    gas_.addStreaming(source_.data());

    std::vector<GradBasis> bases;
    for (int c = 0; c < gas_.problem.gas.componentCount(); ++c)
        bases.emplace_back(gas_.grid(c)).setTests(model.testFrame(c));
    const Eigen::Index each = bases[0].size();
    Eigen::MatrixXd moments(model.moments(), space.nodeCount());
#pragma omp parallel
    {
        AlignedVector<double> changed;
#pragma omp for schedule(static)
        for (int cell = 0; cell < space.cellCount(); ++cell)
        {
            const int size = space.element(cell).size();
            auto own = moments.middleCols(Eigen::Index(space.firstNode(cell)), size);
            Eigen::MatrixXd changes(model.moments(), size);
            for (int c = 0; c < int(bases.size()); ++c)
            {
                const std::size_t first = gas_.f().placeOf(c, space.firstNode(cell));
                const double* const nu = nuOf(c, cell);
                changed.assign(change + first, change + first + size * length);
                for (std::size_t at = 0; at < changed.size(); at += length)
                    for (std::size_t v = 0; v < length; ++v)
                        source_[first + at + v] -= nu[v] * (f[first + at + v] - changed[at + v])
                                                   + time_.rate * changed[at + v];
                changes.middleRows(c * each, each) =
                    bases[c].projectRows(nullptr, changed.data(), size);
                own.middleRows(c * each, each) =
                    bases[c].projectRows(nullptr, &source_[first], size);
            }
            const Eigen::MatrixXd relaxed = model.relaxation(cell) * changes;
            own -= relaxed;
        }
    }
    return moments;
}

Restraint SourceIteration::correct(float* change)
{
    const PhaseTimer timer(Phase::correction);
    Eigen::MatrixXd moments = residualMoments(change);
    correction_->system().integrate(moments);
    const Restraint restraint = correction_->solve(moments);
    if (restraint.share == 0) return restraint;

    const ElementSpace& space = gas_.space;
    const std::size_t length = gas_.grid().size();
    double* const f = gas_.changeF().data();
#pragma omp parallel
    for (int c = 0; c < gas_.problem.gas.componentCount(); ++c)
    {
        GradBasis basis(gas_.grid(c));
#pragma omp for schedule(static)
        for (int cell = 0; cell < space.cellCount(); ++cell)
        {
            basis.setTrials(correction_->model().stateOf(c, cell));
            const int size = space.element(cell).size();
            const Eigen::MatrixXd own =
                moments.block(Eigen::Index(c) * basis.size(), Eigen::Index(space.firstNode(cell)),
                              basis.size(), size);
            const std::size_t first = gas_.f().placeOf(c, space.firstNode(cell));
            multiplyRows(own.data(), basis.trials(), &source_[first], size, basis.size(),
                         int(length));
            for (std::size_t i = first; i < first + size * length; ++i)
            {
                f[i] += source_[i];
                change[i] += float(source_[i]);
            }
        }
    }
    return restraint;
}

Restraint SourceIteration::apply(float* change)
{
    const PhaseTimer timer(Phase::transport);
    gas_.startExchange(true);
    formSource();

    Distribution& f = gas_.changeF();
    for (int sweep = 0; sweep < gas_.resolution.sweeps; ++sweep)
    {
        if (sweep > 0) gas_.startExchange(true);
        for (int c = 0; c < int(f.componentCount()); ++c)
        {
            StoredBlocks blocks(f[c].length(), nuOf(c, 0), &source_[f.placeOf(c, 0)], f[c].row(0),
                                change + f.placeOf(c, 0));
            gas_.transport(c).sweep(blocks, blocks);
        }
    }
    const Restraint restraint = correction_ && correction_->ready() ? correct(change) : Restraint();
    held_.restore(gas_, change);
    return restraint;
}

void SourceIteration::move(float* step)
{
    const Gas& gas = gas_.problem.gas;
    Distribution& f = gas_.changeF();
    double* const values = f.data();
    std::vector<Invariants> before(gas_.space.cellCount(), Invariants::Zero()), after = before;
#pragma omp parallel
    {
        // All that concerns a cell is done while it is in the cache.
        AlignedVector<double> row(gas_.grid().size());
#pragma omp for schedule(static)
        for (int cell = 0; cell < gas_.space.cellCount(); ++cell)
        {
            for (int c = 0; c < gas.componentCount(); ++c)
            {
                if (!gas.isInternal(c))
                    before[cell] += gas.share(c) * gas_.invariantsOf(c, cell, row.data());
                const std::size_t end = f.placeOf(c, gas_.space.firstNode(cell + 1));
                for (std::size_t i = f.placeOf(c, gas_.space.firstNode(cell)); i < end; ++i)
                    values[i] += step[i];
                if (!gas.isInternal(c))
                    after[cell] += gas.share(c) * gas_.invariantsOf(c, cell, row.data());
            }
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
