// Solves the equations of a MomentModel. A small mesh is factorised. A large one is factorised on a
// CoarseSpace, which is enough where the sweeps themselves remove all finer errors. In a denser
// gas, GMRES combines that with a relaxation of each cell.

#pragma once

#include "solver/moments/CellRelaxation.H"
#include "solver/moments/CoarseSpace.H"

namespace dgfs
{

class MomentSystem
{
public:
    // Assembles and factorises. The model must outlive it. Every rank must call these two.
    explicit MomentSystem(const MomentModel& model);

    // From the integrals of a rate of change times each node's basis function and each test
    // function, one column a node, to the moments of the change that removes it.
    void solve(Eigen::MatrixXd& moments, bool thorough);

    // Turns the tested moments of a rate at the nodes into those integrals.
    void integrate(Eigen::MatrixXd& moments) const;

    // Groups that are more free paths wide than this need the relaxation. Set on the tube.
    static constexpr double thinGroup = 15;

private:
    void cycle(const double* b, double* x);

    const MomentModel& model_;
    CoarseSpace coarse_;
    std::vector<Eigen::MatrixXd> masses_;
    std::unique_ptr<BlockSystem> factors_;
    std::unique_ptr<CellRelaxation> relaxation_;
    std::vector<double> residual_;
};

} // namespace dgfs
