// Eigen's decompositions of dense matrices, compiled once: each costs ten seconds or more in every
// file that uses it. They allocate, so inner loops keep to Eigen's fixed sizes.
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

double largestEigenvalueOf(const Eigen::MatrixXd& symmetric);

// The upper triangle U of U^T U. It is empty unless the matrix is positive definite.
Eigen::MatrixXd choleskyFactorOf(const Eigen::MatrixXd& symmetric);

// The X of A X = B, for a positive semidefinite A.
Eigen::MatrixXd solveSymmetric(const Eigen::MatrixXd& a, const Eigen::MatrixXd& b);

Eigen::MatrixXd inverseOf(const Eigen::MatrixXd& square);

} // namespace dgfs
