// Decompositions of dense matrices, by LAPACK. Eigen's own would cost ten seconds or more in every
// unit that is compiled. They allocate, so inner loops keep to Eigen's fixed sizes.

#pragma once

#include <Eigen/Core>

namespace dgfs
{

// The values rise, and each has its vector in a column.
struct Eigenpairs
{
    Eigen::VectorXd values;
    Eigen::MatrixXd vectors;
};

Eigenpairs eigenpairsOf(const Eigen::MatrixXd& symmetric);

// A V = V D for any square A, in real numbers: D has a block of two rows for each conjugate pair.
struct RealEigenform
{
    Eigen::MatrixXd blocks, vectors;
};

RealEigenform realEigenformOf(const Eigen::MatrixXd& square);

double largestEigenvalueOf(const Eigen::MatrixXd& symmetric);

// The upper triangle U of U^T U. It is empty unless the matrix is positive definite.
Eigen::MatrixXd choleskyFactorOf(const Eigen::MatrixXd& symmetric);

// The X of A X = B, for a positive semidefinite A. An unknown that A leaves open is zero.
Eigen::MatrixXd solveSymmetric(const Eigen::MatrixXd& a, const Eigen::MatrixXd& b);

// The X of A X = B for any square A. It is not finite if that is singular.
Eigen::MatrixXd solveSquare(Eigen::MatrixXd a, Eigen::MatrixXd b);

Eigen::MatrixXd inverseOf(const Eigen::MatrixXd& square);

// OpenBLAS takes its work space at its first use, and waits for ever if there is no memory for it.
void claimWorkSpaceOfBlas();

} // namespace dgfs
