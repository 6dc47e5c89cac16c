#include "solver/discrete/CollisionTerm.H"
#include "simd/Decompositions.H"
#include "simd/RowKernels.H"
#include "solver/discrete/NodeLimiter.H"

namespace dgfs
{
namespace
{

// The integrals of a test function, given at the samples, times each pair of basis functions.
Eigen::MatrixXd pairIntegrals(const VolumeSamples& samples, const Eigen::VectorXd& test)
{
    return samples.values.transpose() * samples.weights.cwiseProduct(test).asDiagonal()
           * samples.values;
}

} // namespace

CollisionTerm::CollisionTerm(const StoredGas& gas, const CollisionSettings& settings,
                             const BackendHints& hints)
    : gas_(gas), space_(gas.space), limited_(gas.resolution.collision.conservative
                                             && gas.resolution.degree > 0 && gas.resolution.strong)
{
    const Gas& molecules = gas.problem.gas;
    const bool compact = gas.resolution.momentDegree > 0;
    for (int s = 0; s < molecules.speciesCount() && !compact; ++s)
        spectral_.emplace_back(gas.grid(s), molecules.kernel(s, s), settings, hints);
    if (compact || !molecules.simple())
        compact_ = std::make_unique<MixtureRows>(molecules, gas.grids(), gas.resolution.compact(),
                                                 compact);
    if (!gas.problem.terms().empty())
        otherTerms_.emplace(molecules, gas.grids(), gas.problem.terms(),
                            CompactSettings{std::max(gas.resolution.momentDegree, 5),
                                            gas.resolution.referenceTheta});

    const ElementSpace& space = gas.space;
    const Projection projection = gas.resolution.projection;
    for (int cell = 0; cell < space.cellCount() && projection != Projection::nodal; ++cell)
        plans_.push_back((projection == Projection::direct ? directPlan : svdPlan)(
            space.element(cell).samples(3)));
}

CollisionTerm::Plan CollisionTerm::directPlan(const VolumeSamples& samples)
{
    const Eigen::Index size = samples.values.cols();
    Plan plan{RowMatrix::Zero(size * size, size), RowMatrix::Zero(size * size, size),
              RowMatrix(size, size * size)};
    for (Eigen::Index pair = 0; pair < size * size; ++pair)
        plan.first(pair, pair / size) = plan.second(pair, pair % size) = 1;

    Eigen::MatrixXd integrals(size, size * size);
    for (Eigen::Index m = 0; m < size; ++m)
        integrals.row(m) = pairIntegrals(samples, samples.values.col(m)).reshaped();
    plan.weights = solveSymmetric(
        pairIntegrals(samples, Eigen::VectorXd::Ones(samples.weights.size())), integrals);
    return plan;
}

CollisionTerm::Plan CollisionTerm::svdPlan(const VolumeSamples& samples)
{
    // In an orthonormal basis the constant test function has H = I, so subtracting a multiple of it
    // from any other shifts that one's eigenvalues: by the most repeated of them, which then drop
    // out.
    const Eigen::Index size = samples.values.cols();
    const Eigen::MatrixXd mass =
        pairIntegrals(samples, Eigen::VectorXd::Ones(samples.weights.size()));
    const Eigen::MatrixXd toOrthonormal = choleskyFactorOf(mass),
                          fromOrthonormal = inverseOf(toOrthonormal);

    Eigen::MatrixXd vectors(size * size, size),
        integrals = Eigen::MatrixXd::Zero(size, size * size);
    vectors.topRows(size) = toOrthonormal;
    Eigen::Index count = size;
    for (Eigen::Index m = 0; m + 1 < size; ++m)
    {
        const Eigenpairs eigen =
            eigenpairsOf(fromOrthonormal.transpose() * pairIntegrals(samples, samples.values.col(m))
                         * fromOrthonormal);
        const Eigen::ArrayXd values = eigen.values;
        const auto equalTo = [&](double value)
        { return ((values - value).abs() < 1e-13 * values.abs().maxCoeff()).eval(); };
        const double shift = *std::max_element(values.begin(), values.end(),
                                               [&](double a, double b)
                                               { return equalTo(a).count() < equalTo(b).count(); });
        integrals.row(m).head(size).setConstant(shift);
        for (Eigen::Index r = 0; r < size; ++r)
        {
            if (equalTo(shift)[r]) continue;
            vectors.row(count) = eigen.vectors.col(r).transpose() * toOrthonormal;
            integrals(m, count++) = values[r] - shift;
        }
    }

    // The basis functions sum to the constant, which gives the last of them.
    integrals.row(size - 1) = -integrals.colwise().sum().eval();
    integrals.row(size - 1).head(size).array() += 1;

    // Unit vectors keep the arguments of Q at the size of f.
    const Eigen::VectorXd norms = vectors.topRows(count).rowwise().norm();
    const Eigen::MatrixXd weights =
        solveSymmetric(mass, integrals.leftCols(count) * norms.cwiseAbs2().asDiagonal());
    return {norms.cwiseInverse().asDiagonal() * vectors.topRows(count), {}, weights};
}

std::string CollisionTerm::description() const
{
    return spectral_.empty() ? "cpu (compact operator, on a stored f)" : spectral_[0].description();
}

void CollisionTerm::evaluate(const double* f, double* q)
{
    const PhaseTimer timer(Phase::collisions);
    if (limited_) f = limitNodes(space_, gas_.problem.gas, gas_.f(), f, limitedCopy_);
    for (std::size_t s = 0; s < spectral_.size(); ++s)
        evaluateSpectral(spectral_[s], f + gas_.f().placeOf(s, 0), q + gas_.f().placeOf(s, 0));
    if (compact_) compact_->evaluate(f, q, space_.nodeCount());
    if (otherTerms_) otherTerms_->add(f, q, space_.nodeCount());
}

void CollisionTerm::evaluateSpectral(CollisionOperator& collisions, const double* f, double* q)
{
    if (plans_.empty()) return collisions.evaluate(f, q, space_.nodeCount());

    const std::size_t length = collisions.grid().size();
    for (int cell = 0; cell < space_.cellCount(); ++cell)
    {
        const Plan& plan = plans_[cell];
        const int count = int(plan.first.rows()), size = int(plan.first.cols());
        const std::size_t at = space_.firstNode(cell) * length;
        const auto combine = [&](const RowMatrix& matrix,
                                 AlignedVector<double>& rows) -> const double*
        {
            if (matrix.size() == 0) return nullptr;
            rows.resize(count * length);
            multiplyRows(matrix.data(), f + at, rows.data(), count, size, int(length));
            return rows.data();
        };
        results_.resize(count * length);
        collisions.evaluatePlain(combine(plan.first, first_), combine(plan.second, second_),
                                 results_.data(), count);
        multiplyRows(plan.weights.data(), results_.data(), q + at, size, count, int(length));
    }
    if (collisions.settings().conservative) collisions.makeConservative(f, q, space_.nodeCount());
}

} // namespace dgfs
