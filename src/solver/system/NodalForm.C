#include "solver/system/NodalForm.H"

#include "simd/RowKernels.H"

namespace dgfs
{
namespace
{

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

NodalForm::NodalForm(StoredGas& gas, const BackendHints& hints)
    : gas_(gas), hints_(hints), frequency_(gas), source_(gas.f().size()),
      nu_(gas.grid().size() * gas.space.cellCount() * gas.problem.gas.speciesCount())
{
}

// The L2 norm in velocity, and its mean over space.
Metric NodalForm::metric() const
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

void NodalForm::setCollisions(const CollisionSettings& settings, bool /*collide*/)
{
    // The old one goes first, as a GPU may not hold both.
    term_.reset();
    term_ = std::make_unique<CollisionTerm>(gas_, settings, hints_);
}

// It copies f too, while that is in the cache.
void NodalForm::formSource(const Shift& shift, double* copy)
{
    const PhaseTimer timer(Phase::collisions);
    const Distribution& f = gas_.f();
    const Gas& gas = gas_.problem.gas;
    const std::size_t length = gas_.grid().size();
    term_->evaluate(f.data(), source_.data());

#pragma omp parallel for schedule(static)
    for (int cell = 0; cell < gas_.space.cellCount(); ++cell)
    {
        frequency_.fillRows(cell, nuOf(0, cell), gas_.space.cellCount() * length);
        for (int c = 0; c < gas.componentCount(); ++c)
        {
            const double* const nu = nuOf(c, cell);
            for (std::size_t node = gas_.space.firstNode(cell);
                 node < gas_.space.firstNode(cell + 1); ++node)
            {
                const std::size_t at = f.placeOf(c, node);
                const double* const row = f[c].row(node);
                for (std::size_t v = 0; v < length; ++v) source_[at + v] += nu[v] * row[v];
                std::copy_n(row, length, copy + at);
                for (std::size_t i = at; i < at + length && shift.target; ++i)
                    source_[i] += shift.timeRate * shift.target[i];
            }
        }
        for (int s = 0; s < gas.speciesCount() && shift.target; ++s)
            Eigen::ArrayXd::Map(nuOf(s, cell), Eigen::Index(length)) += shift.timeRate;
    }
}

// The moments of Q(f) - c . grad f. Q is known before the sweep, and follows the change by its
// linear model. It overwrites the source.
Eigen::MatrixXd NodalForm::defect(const MomentModel& model, double timeRate, const double* before)
{
    const ElementSpace& space = gas_.space;
    const std::size_t length = gas_.grid().size();
    const double* const f = gas_.f().data();
    if (gas_.components().followGas()) gas_.followGas();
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
                changed.resize(size * length);
                for (std::size_t at = 0; at < changed.size(); at += length)
                {
                    for (std::size_t v = 0, i = first + at; v < length; ++v, ++i)
                    {
                        changed[at + v] = f[i] - before[i];
                        source_[i] -= nu[v] * before[i] + timeRate * changed[at + v];
                    }
                }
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

Eigen::MatrixXd NodalForm::sweep(const Sweep& sweep, AlignedVector<double>& before)
{
    formSource(sweep.shift, before.data());
    Distribution& f = gas_.changeF();
    for (int pass = 0; pass < gas_.resolution.sweeps; ++pass)
        for (int c = 0; c < int(f.componentCount()); ++c)
            gas_.transport(c).sweep({nuOf(c, 0), &source_[f.placeOf(c, 0)], f[c].row(0)});
    if (!sweep.correction) return {};

    const PhaseTimer timer(Phase::correction);
    Eigen::MatrixXd moments =
        defect(sweep.correction->model(), sweep.shift.timeRate, before.data());
    sweep.correction->system().integrate(moments);
    return moments;
}

void NodalForm::addMoments(const MomentModel& model, const Eigen::MatrixXd& moments)
{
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
            basis.setTrials(model.stateOf(c, cell));
            const int size = space.element(cell).size();
            const Eigen::MatrixXd own =
                moments.block(Eigen::Index(c) * basis.size(), Eigen::Index(space.firstNode(cell)),
                              basis.size(), size);
            const std::size_t first = gas_.f().placeOf(c, space.firstNode(cell));
            multiplyRows(own.data(), basis.trials(), &source_[first], size, basis.size(),
                         int(length));
            for (std::size_t i = first; i < first + size * length; ++i) f[i] += source_[i];
        }
    }
}

Eigen::MatrixXd NodalForm::startingTotals(int component)
{
    const Mesh& mesh = gas_.problem.mesh;
    const std::vector<Invariants>& means = gas_.cellInvariants(component);
    Eigen::MatrixXd totals = Eigen::MatrixXd::Zero(5, mesh.regionCount);
    for (int cell = 0; cell < mesh.cellCount(); ++cell)
        totals.col(mesh.cellRegions[cell]) += mesh.cellVolumes[cell] * means[cell];
    return totals;
}

Representation::Products NodalForm::products(int component, int region) const
{
    const VelocityGrid& grid = gas_.grid(component);
    const std::vector<double> sum = integrateOver(gas_, component, region);
    Products products = Products::Zero();
    for (std::size_t v = 0; v < grid.size(); ++v)
        products.noalias() +=
            grid.weights()[v] * sum[v] * invariantsAt(grid, v) * invariantsAt(grid, v).transpose();
    return products;
}

void NodalForm::multiply(int component, int region, const Invariants& amounts)
{
    Component& f = gas_.changeF()[component];
    AlignedVector<double> factors(f.length());
    for (std::size_t v = 0; v < f.length(); ++v)
        factors[v] = amounts.dot(invariantsAt(f.grid(), v));
#pragma omp parallel for schedule(static)
    for (int cell = 0; cell < gas_.space.cellCount(); ++cell)
    {
        if (gas_.problem.mesh.cellRegions[cell] != region) continue;
        for (std::size_t node = gas_.space.firstNode(cell); node < gas_.space.firstNode(cell + 1);
             ++node)
        {
            double* const row = f.row(node);
            for (std::size_t v = 0; v < factors.size(); ++v) row[v] += row[v] * factors[v];
        }
    }
}

} // namespace dgfs
