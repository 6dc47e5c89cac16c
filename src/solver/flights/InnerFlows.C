#include "solver/flights/InnerFlows.H"

#include <Eigen/IterativeLinearSolvers>
#include <Eigen/SparseCore>

namespace dgfs
{

// Each change is its variance times the difference of a potential.
void balanceInnerFlows(const FlightMesh& mesh, Eigen::VectorXd leaving,
                       const Eigen::VectorXd& variances, Eigen::VectorXd& flows)
{
    if (flows.size() == 0 || variances.maxCoeff() == 0) return;
    const Eigen::VectorXd shares = (variances / variances.maxCoeff()).cwiseMax(1e-12);
    std::vector<Eigen::Triplet<double>> entries;
    for (int face = 0; face < flows.size(); ++face)
    {
        const auto [owner, neighbour, count] = mesh.inner[face];
        leaving[owner] += count * flows[face];
        leaving[neighbour] -= count * flows[face];
        for (const int row : {owner, neighbour})
            for (const int column : {owner, neighbour})
                entries.emplace_back(row, column, (row == column ? count : -count) * shares[face]);
    }
    Eigen::SparseMatrix<double> matrix(leaving.size(), leaving.size());
    matrix.setFromTriplets(entries.begin(), entries.end());

    // One cell fixes the potential, and keeps the round-off.
    Eigen::Index busiest = 0;
    Eigen::VectorXd(matrix.diagonal()).maxCoeff(&busiest);
    matrix.coeffRef(busiest, busiest) *= 2;
    Eigen::ConjugateGradient<Eigen::SparseMatrix<double>, Eigen::Lower | Eigen::Upper> solver(
        matrix);
    const Eigen::VectorXd potential =
        solver.setTolerance(1e-11).setMaxIterations(5000).solve(leaving);
    for (int face = 0; face < flows.size(); ++face)
        flows[face] -=
            shares[face]
            * (potential[mesh.inner[face].owner] - potential[mesh.inner[face].neighbour]);
}

} // namespace dgfs
