// The two solvers that the moment correction takes from PETSc. Each rank holds its own part of a
// vector or a matrix, and every rank must call each function. PETSc starts at its first use, in the
// run's own MPI.

#pragma once

#include "transport/Communicator.H"

#include <Eigen/Core>
#include <functional>
#include <memory>
#include <vector>

namespace dgfs
{

using LinearMap = std::function<void(const double* in, double* out)>;

// Replaces b by the x of A x = b, by GMRES. If that breaks down, x is not finite.
void solveByGmres(const LinearMap& timesA, Eigen::VectorXd& values, double tolerance, int mostSteps,
                  const Communicator& ranks);

// A sparse matrix of dense blocks. Each rank factorises its own rows, and one layer of its
// neighbours'. A global level, of a few smooth functions on each rank, joins them all.
class BlockSystem
{
public:
    struct Block
    {
        int row, column; // of its first entry, counted over all ranks
        Eigen::MatrixXd values;
    };

    // This rank has `size` unknowns from `first` on, and gives the blocks of their columns. The
    // pattern must be symmetric, and every block a whole number of tiles wide and high. Each column
    // of `smooth` is a function of the global level, and each row stands for as many unknowns.
    BlockSystem(int first, int size, int tile, std::vector<Block> blocks,
                const Eigen::MatrixXd& smooth, const Communicator& ranks);
    BlockSystem(const BlockSystem&) = delete;
    BlockSystem& operator=(const BlockSystem&) = delete;
    ~BlockSystem();

    // Both work in place, and give numbers that are not finite for a singular matrix. The first is
    // linear, and exact on one rank.
    void applyFactors(Eigen::VectorXd& values) const;
    void solve(Eigen::VectorXd& values) const;

private:
    struct Handles;

    std::unique_ptr<Handles> handles_;
};

} // namespace dgfs
