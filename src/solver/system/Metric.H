#pragma once

#include "transport/Communicator.H"

#include <Eigen/Core>

namespace dgfs
{

// A rank's part of a vector is rows of whole packets. Its squared norm is the sum over all ranks of
// each entry's square, times the weights of its row and its column.
struct Metric
{
    Eigen::VectorXd rowWeights, columnWeights;

    std::size_t rows() const { return rowWeights.size(); }

    std::size_t length() const { return columnWeights.size(); }

    std::size_t size() const { return rows() * length(); }

    double norm(const double* values, const Communicator& ranks) const
    {
        Eigen::VectorXd squares(rows());
#pragma omp parallel for schedule(static)
        for (Eigen::Index row = 0; row < squares.size(); ++row)
            squares[row] = rowWeights[row]
                           * columnWeights.dot(
                               Eigen::VectorXd::Map(values + row * length(), columnWeights.size())
                                   .cwiseAbs2());
        return std::sqrt(ranks.sumOf(squares.sum()));
    }
};

} // namespace dgfs
