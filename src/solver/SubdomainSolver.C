#include "solver/SubdomainSolver.H"

#include <Eigen/SparseLU>

#include <functional>
#include <unsupported/Eigen/IterativeSolvers>

namespace dgfs
{
namespace
{

// What Eigen's GMRES asks of a matrix.
struct MatrixFree
{
    Eigen::Index size;
    std::function<Eigen::VectorXd(const Eigen::VectorXd&)> times;

    Eigen::Index rows() const { return size; }

    Eigen::VectorXd operator*(const Eigen::VectorXd& x) const { return times(x); }
};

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
        const MatrixFree system{cutSize_,
                                [&](const Eigen::VectorXd& t) -> Eigen::VectorXd
                                {
                                    for (Eigen::VectorXd& vector : work) vector.setZero();
                                    return t - pass(t, work);
                                }};

        // Every rank does the same arithmetic, and so takes the same number of steps.
        Eigen::Index steps = std::min(cutSize_, 120);
        double tolerance = 1e-4;
        Eigen::internal::gmres(system, driven, cut, Eigen::IdentityPreconditioner(), steps,
                               Eigen::Index(steps), tolerance);
    }
    pass(cut, vectors);
}

} // namespace dgfs
