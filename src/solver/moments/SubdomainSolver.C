#include "solver/moments/SubdomainSolver.H"

#include <Eigen/SparseLU>

#include <functional>
#include <unsupported/Eigen/IterativeSolvers>

namespace dgfs
{

// A matrix that is known only by its products, in the form that Eigen's iterative solvers take.
struct MatrixFree;

} // namespace dgfs

template <>
struct Eigen::internal::traits<dgfs::MatrixFree> : traits<SparseMatrix<double>>
{
};

namespace dgfs
{

struct MatrixFree : Eigen::EigenBase<MatrixFree>
{
    using Scalar = double;
    using RealScalar = double;
    using StorageIndex = int;

    static constexpr int ColsAtCompileTime = Eigen::Dynamic, MaxColsAtCompileTime = Eigen::Dynamic;

    Eigen::Index rows() const { return order; }

    Eigen::Index cols() const { return order; }

    Eigen::VectorXd operator*(const Eigen::VectorXd& x) const { return times(x); }

    Eigen::Index order = 0;
    std::function<Eigen::VectorXd(const Eigen::VectorXd&)> times;
};

namespace
{

Eigen::SparseMatrix<double> assembled(int rows, int columns, Subdomain::Entries entries)
{
    Eigen::SparseMatrix<double> matrix(rows, columns);
    matrix.setFromTriplets(entries.begin(), entries.end());
    return matrix;
}

} // namespace

struct SubdomainSolver::Factors
{
    Eigen::SparseLU<Eigen::SparseMatrix<double>, Eigen::NaturalOrdering<int>> lu;
    Eigen::SparseMatrix<double, Eigen::RowMajor> inflow;
    Eigen::SparseMatrix<double> outflow;
};

SubdomainSolver::SubdomainSolver(std::vector<Subdomain> subdomains, int cutSize,
                                 const Communicator& ranks)
    : factors_(subdomains.size()), cutSize_(cutSize), ranks_(ranks)
{
    double failures = 0;
#pragma omp parallel for schedule(dynamic) reduction(+ : failures)
    for (std::size_t i = 0; i < subdomains.size(); ++i)
    {
        Subdomain& part = subdomains[i];

        // The unknowns come in a good order, and the symmetric part is positive, so pivots stay on
        // the diagonal.
        factors_[i].lu.isSymmetric(true);
        factors_[i].lu.setPivotThreshold(1e-6);
        factors_[i].lu.compute(assembled(part.size, part.size, std::move(part.matrix)));
        factors_[i].inflow = assembled(part.size, cutSize, std::move(part.inflow));
        factors_[i].outflow = assembled(cutSize, part.size, std::move(part.outflow));
        if (factors_[i].lu.info() != Eigen::Success) ++failures;
    }
    factorised_ = ranks.sumOf(failures) == 0;
}

SubdomainSolver::~SubdomainSolver() = default;

Eigen::VectorXd SubdomainSolver::pass(const Eigen::VectorXd& cut,
                                      std::vector<Eigen::VectorXd>& vectors) const
{
#pragma omp parallel for schedule(dynamic)
    for (std::size_t i = 0; i < factors_.size(); ++i)
        vectors[i] = factors_[i].lu.solve((vectors[i] + factors_[i].inflow * cut).eval());

    Eigen::VectorXd result = Eigen::VectorXd::Zero(cutSize_);
    for (std::size_t i = 0; i < factors_.size(); ++i) result += factors_[i].outflow * vectors[i];
    if (cutSize_ > 0) ranks_.sum(result.data(), cutSize_);
    return result;
}

void SubdomainSolver::solve(std::vector<Eigen::VectorXd>& vectors) const
{
    Eigen::VectorXd cut = Eigen::VectorXd::Zero(cutSize_);
    if (cutSize_ > 0)
    {
        std::vector<Eigen::VectorXd> work = vectors;
        const Eigen::VectorXd driven = pass(cut, work);
        MatrixFree system;
        system.order = cutSize_;
        system.times = [&](const Eigen::VectorXd& t) -> Eigen::VectorXd
        {
            for (Eigen::VectorXd& vector : work) vector.setZero();
            return t - pass(t, work);
        };

        // Every rank does the same arithmetic, and so takes the same number of steps.
        const Eigen::Index steps = std::min(cutSize_, 120);
        Eigen::GMRES<MatrixFree, Eigen::IdentityPreconditioner> gmres(system);
        gmres.setMaxIterations(steps).setTolerance(1e-4).set_restart(steps);
        cut = gmres.solve(driven);
    }
    pass(cut, vectors);
}

} // namespace dgfs
