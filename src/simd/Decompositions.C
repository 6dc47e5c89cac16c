#include "simd/Decompositions.H"

#include <Eigen/Cholesky>
#include <Eigen/Eigenvalues>
#include <Eigen/LU>

namespace dgfs
{

Eigenpairs eigenpairsOf(const Eigen::MatrixXd& symmetric)
{
    const Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd> eigen(symmetric);
    return {eigen.eigenvalues(), eigen.eigenvectors()};
}

double largestEigenvalueOf(const Eigen::MatrixXd& symmetric)
{
    return Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd>(symmetric, Eigen::EigenvaluesOnly)
        .eigenvalues()
        .maxCoeff();
}

Eigen::MatrixXd choleskyFactorOf(const Eigen::MatrixXd& symmetric)
{
    const Eigen::LLT<Eigen::MatrixXd> factors(symmetric);
    if (factors.info() != Eigen::Success) return {};
    return factors.matrixU();
}

Eigen::MatrixXd solveSymmetric(const Eigen::MatrixXd& a, const Eigen::MatrixXd& b)
{
    return a.ldlt().solve(b);
}

Eigen::MatrixXd inverseOf(const Eigen::MatrixXd& square)
{
    return square.inverse();
}

} // namespace dgfs
