#include "solver/discrete/DiscreteGas.H"

namespace dgfs
{

DiscreteGas::DiscreteGas(const Problem& given, Resolution chosen, const Communicator& communicator,
                         double time)
    : problem(given), resolution(std::move(chosen)), ranks(communicator),
      space(problem.mesh, resolution.degree), time_(time), conditions_(problem.conditions(time))
{
}

double DiscreteGas::setTime(double time)
{
    time_ = time;
    if (!problem.conditionsVary) return 0;

    std::vector<FaceConditions> conditions = problem.conditions(time);
    double change = 0;
    for (std::size_t face = 0; face < conditions.size(); ++face)
    {
        const BoundaryState &from = conditions_[face].mean, &to = conditions[face].mean;
        if (resolution.grid.evenInZ && to.velocity.z() != 0)
            throw std::runtime_error(
                "A boundary has begun to move along an empty direction in which the flow was taken "
                "to be even. Set velocityGrid.symmetry to false in system/dgfsSolution.");
        const auto relative = [](double difference, double size)
        { return size > 0 ? std::abs(difference) / size : 0; };
        change =
            std::max({change, relative(to.pressure - from.pressure, to.pressure + from.pressure),
                      relative(to.theta - from.theta, to.theta),
                      relative((to.velocity - from.velocity).norm(),
                               to.velocity.norm() + from.velocity.norm())});
    }
    conditions_ = std::move(conditions);
    boundaryFluxes_.reset();
    return change;
}

void DiscreteGas::forgetMeasurements()
{
    cellInvariants_.reset();
    boundaryFluxes_.reset();
}

const std::vector<Invariants>& DiscreteGas::cellInvariants()
{
    if (!cellInvariants_) cellInvariants_ = measureCellInvariants();
    return *cellInvariants_;
}

const std::vector<FaceResult>& DiscreteGas::boundaryFluxes()
{
    if (!boundaryFluxes_) boundaryFluxes_ = measureBoundaryFluxes();
    return *boundaryFluxes_;
}

double DiscreteGas::highestDensity()
{
    double densest = 0;
    for (const Invariants& cell : cellInvariants()) densest = std::max(densest, cell[0]);
    return ranks.maxOf(densest);
}

std::vector<CellPoint>
DiscreteGas::farFromEquilibrium(const std::function<Moments(int)>& momentsOf) const
{
    std::vector<std::pair<double, int>> rates(space.cellCount());
    for (int cell = 0; cell < space.cellCount(); ++cell)
    {
        const Moments moments = momentsOf(cell);
        const Tensor stress = moments.pressure - moments.pressure.trace() / 3 * Tensor::Identity();
        rates[cell] = {
            -moments.state.density
                * (stress.norm() + moments.heatFlux.norm() / std::sqrt(resolution.referenceTheta)),
            cell};
    }
    std::sort(rates.begin(), rates.end());

    std::vector<CellPoint> samples;
    for (std::size_t place = 0; place < rates.size(); place += 1 + 2 * place)
        samples.push_back({rates[place].second, space.element(rates[place].second).nodes()[0]});
    return samples;
}

void DiscreteGas::checkHealth()
{
    // Next to a vacuum a cell may undershoot a little, but not by a share of the densest gas.
    const std::vector<Invariants>& means = cellInvariants();
    std::array<double, 3>
        worst{}; // a cell that is not finite, plus 1; the highest energy; minus the lowest
    for (int cell = 0; cell < space.cellCount(); ++cell)
    {
        if (!means[cell].allFinite()) worst[0] = double(problem.mesh.cellNumbers[cell] + 1);
        worst[1] = std::max(worst[1], means[cell][4]);
        worst[2] = std::max(worst[2], -means[cell][4]);
    }

    // A vessel that starts empty has no gas yet but that of its openings.
    for (const FaceConditions& face : conditions_)
        worst[1] = std::max(worst[1], problem.gas.heatCapacity() * face.mean.pressure);
    ranks.max(worst.data(), 3);
    if (worst[0] == 0 && worst[2] <= 0.1 * worst[1]) return;

    const std::string what =
        worst[0] > 0 ? "is no longer finite, in cell " + std::to_string(std::llround(worst[0]) - 1)
                     : "has diverged: a cell's energy is negative";
    throw Divergence(
        "The distribution function " + what
        + ". Nothing was written for this step. The usual causes are a velocity grid that is too "
          "coarse or too "
          "narrow (leave velocityGrid and collision out of system/dgfsSolution), and cells many "
          "mean free paths wide at a shock (refine the mesh, or lower the degree).");
}

} // namespace dgfs
