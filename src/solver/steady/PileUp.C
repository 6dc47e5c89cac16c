#include "solver/steady/PileUp.H"

#include "solver/results/Balances.H"

namespace dgfs
{

std::string PileUp::watch(DiscreteGas& gas)
{
    const std::vector<Patch>& patches = gas.problem.patches;
    const auto ways = std::count_if(patches.begin(), patches.end(),
                                    [](const Patch& patch) { return patch.leaks(); });
    double inlet = -1;
    for (std::size_t f = 0; f < gas.conditions().size(); ++f)
    {
        // A given mass flow has a steady state at some pressure, unless there is no way out at all.
        const Face& face = gas.problem.mesh.faces[f];
        const BoundaryState& given = gas.conditions()[f].mean;
        if (face.patch >= 0 && patches[face.patch].fixedFlowRate
            && given.velocity.dot(face.area) < 0 && (given.carriedDensity == 0 || ways == 1))
            inlet = face.patch;
    }
    inlet = gas.ranks.maxOf(inlet);
    if (inlet < 0) return {};

    // With the moment correction, a flow that has a steady state is in balance far sooner.
    const Eigen::MatrixXd leaving = Balances::of(gas).leaving;
    const Eigen::RowVectorXd flows = leaving.topRows(leaving.rows() - 1).colwise().sum();
    iterations_ = -flows.sum() > 0.2 * -flows.cwiseMin(0).sum() ? iterations_ + 1 : 0;
    if (iterations_ < 40) return {};
    return "The case seems to have no steady state: patch '" + patches[int(inlet)].name
           + "' brings in more gas than can leave, at any pressure. Lower its flow, or fix p "
             "there, or give the gas a wider way out.";
}

} // namespace dgfs
