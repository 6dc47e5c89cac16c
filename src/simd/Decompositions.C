#include "simd/Decompositions.H"

#include <complex>
#include <vector>

// Otherwise it brings in C's complex numbers, with their macro I.
#define lapack_complex_float std::complex<float>
#define lapack_complex_double std::complex<double>
#include <lapacke.h>

namespace dgfs
{

void claimWorkSpaceOfBlas()
{
    choleskyFactorOf(Eigen::MatrixXd::Identity(2, 2));
}

Eigenpairs eigenpairsOf(const Eigen::MatrixXd& symmetric)
{
    const int n = int(symmetric.rows());
    Eigenpairs result{Eigen::VectorXd::Constant(n, NAN), symmetric};
    LAPACKE_dsyev(LAPACK_COL_MAJOR, 'V', 'L', n, result.vectors.data(), n, result.values.data());
    return result;
}

RealEigenform realEigenformOf(const Eigen::MatrixXd& square)
{
    const int n = int(square.rows());
    Eigen::MatrixXd work = square;
    std::vector<double> re(n), im(n);
    RealEigenform result{Eigen::MatrixXd::Zero(n, n), square};
    LAPACKE_dgeev(LAPACK_COL_MAJOR, 'N', 'V', n, work.data(), n, re.data(), im.data(), nullptr, 1,
                  result.vectors.data(), n);
    for (int i = 0; i < n; ++i)
    {
        result.blocks(i, i) = re[i];
        if (im[i] != 0) result.blocks(i, im[i] > 0 ? i + 1 : i - 1) = im[i];
    }
    return result;
}

double largestEigenvalueOf(const Eigen::MatrixXd& symmetric)
{
    const int n = int(symmetric.rows());
    Eigen::MatrixXd work = symmetric;
    std::vector<double> values(n, NAN);
    LAPACKE_dsyev(LAPACK_COL_MAJOR, 'N', 'L', n, work.data(), n, values.data());
    return values.back();
}

Eigen::MatrixXd choleskyFactorOf(const Eigen::MatrixXd& symmetric)
{
    const int n = int(symmetric.rows());
    Eigen::MatrixXd factor = symmetric;
    if (LAPACKE_dpotrf(LAPACK_COL_MAJOR, 'U', n, factor.data(), n) != 0) return {};
    for (int j = 0; j < n; ++j)
        for (int i = j + 1; i < n; ++i) factor(i, j) = 0;
    return factor;
}

Eigen::MatrixXd solveSymmetric(const Eigen::MatrixXd& a, const Eigen::MatrixXd& b)
{
    const int n = int(a.rows()), columns = int(b.cols());
    Eigen::MatrixXd factor = a, sorted = b, x = Eigen::MatrixXd::Zero(n, columns);
    std::vector<int> pivots(n);
    int rank = 0;
    LAPACKE_dpstrf(LAPACK_COL_MAJOR, 'L', n, factor.data(), n, pivots.data(), &rank, 0);
    if (rank == 0) return x;

    for (int j = 0; j < columns; ++j)
        for (int i = 0; i < rank; ++i) sorted(i, j) = b(pivots[i] - 1, j);
    LAPACKE_dpotrs_work(LAPACK_COL_MAJOR, 'L', rank, columns, factor.data(), n, sorted.data(), n);
    for (int j = 0; j < columns; ++j)
        for (int i = 0; i < rank; ++i) x(pivots[i] - 1, j) = sorted(i, j);
    return x;
}

Eigen::MatrixXd solveSquare(Eigen::MatrixXd a, Eigen::MatrixXd b)
{
    const int n = int(a.rows());
    std::vector<int> pivots(n);
    if (LAPACKE_dgesv_work(LAPACK_COL_MAJOR, n, int(b.cols()), a.data(), n, pivots.data(), b.data(),
                           n)
        != 0)
        b.setConstant(NAN);
    return b;
}

Eigen::MatrixXd inverseOf(const Eigen::MatrixXd& square)
{
    return solveSquare(square, Eigen::MatrixXd::Identity(square.rows(), square.rows()));
}

} // namespace dgfs
