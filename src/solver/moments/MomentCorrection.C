#include "solver/moments/MomentCorrection.H"

namespace dgfs
{

namespace
{

// About that of its narrowest direction.
double widthOf(const CellShape& shape)
{
    double nearest = 1e300;
    for (const CellShape::Side& side : shape.sides)
        nearest = std::min(
            nearest, std::abs(side.rule->normals[0].dot(side.rule->points[0] - shape.centre)));
    return 2 * nearest;
}

} // namespace

bool MomentCorrection::update(double timeRate)
{
    const PhaseTimer timer(Phase::correction);
    const Gas& gas = gas_.problem.gas;
    std::vector<GasState> states(gas_.space.cellCount());
    Eigen::MatrixXd fractions(gas.speciesCount(), states.size());
    std::vector<Invariants> means(gas.speciesCount());
    double densest = 0;
    for (int cell = 0; cell < int(states.size()); ++cell)
    {
        for (int s = 0; s < gas.speciesCount(); ++s)
        {
            means[s] = gas_.cellInvariants(s)[cell];
            fractions(s, cell) = std::max(means[s][0], 1e-100);
        }
        fractions.col(cell) /= fractions.col(cell).sum();
        states[cell] = representable(gas_.grid(), gas.stateOf(means.data()));
        densest = std::max(densest, states[cell].density);
    }
    densest = gas_.ranks.maxOf(densest);
    if (densest == 0) return false;

    const double unitPath =
        domain_.hasVacuum ? gas.meanFreePath(1, gas_.resolution.referenceTheta) : 0;
    double moved = 0;
    for (int cell = 0; cell < int(states.size()); ++cell)
    {
        GasState& state = states[cell];
        state.density = std::max(state.density, 1e-6 * densest);
        if (domain_.hasVacuum)
        {
            // The mean of a cell with next to no gas and no collisions is ragged and cold. About
            // such a state the correction magnifies its residual, so it is warmed. The two bounds
            // were set on the tube and the jet.
            const double own = std::pow(state.density / (0.02 * densest), 2)
                               + std::pow(state.density * widthOf(gas_.space.shape(cell))
                                              / (0.04 * unitPath),
                                          2),
                         share = own / (1 + own);

            state.theta = share * state.theta + (1 - share) * gas_.resolution.referenceTheta;
        }
        if (!system_ || state.density < 1e-2 * densest) continue;
        const GasState& old = model_->states()[cell];
        moved = std::max({moved, (fractions.col(cell) - model_->fractions().col(cell)).norm() / 2,
                          (state.velocity - old.velocity).norm() / std::sqrt(old.theta),
                          std::abs(std::log(state.theta / old.theta)) / 2,
                          std::abs(std::log(state.density / old.density)) / 3});
    }

    // A factorisation costs several iterations, and so comes ever more rarely.
    constexpr double farEnough = 0.05;
    const bool sameRate = std::abs(timeRate - timeRate_) <= 0.1 * timeRate;
    if (system_ && sameRate && (++age_ < builds_ || gas_.ranks.maxOf(moved) < farEnough))
        return false;
    system_.reset();
    model_ = std::make_unique<MomentModel>(gas_, rates_, domain_, std::move(states),
                                           std::move(fractions), timeRate_ = timeRate);
    system_ = std::make_unique<MomentSystem>(*model_);
    densest_ = densest;
    age_ = 0;
    ++builds_;
    return true;
}

bool MomentCorrection::solve(Eigen::MatrixXd& moments)
{
    const PhaseTimer timer(Phase::correction);
    system_->solve(moments);

    // The model is linear, and so is trusted only for a part of each cell's density.
    const ElementSpace& space = gas_.space;
    double largest = 0;
    for (int cell = 0; cell < space.cellCount(); ++cell)
    {
        Eigen::VectorXd mean =
            moments.middleCols(Eigen::Index(space.firstNode(cell)), space.element(cell).size())
                .rowwise()
                .mean();
        mean.tail(Eigen::Index(model_->each())
                  * (model_->components() - gas_.problem.gas.speciesCount())) *=
            gas_.problem.gas.internalUnit() / model_->states()[cell].theta;
        largest = std::max(
            largest, mean.allFinite()
                         ? mean.norm() / std::max(model_->states()[cell].density, 0.05 * densest_)
                         : 1e300);
    }
    constexpr double trusted = 0.4;
    largest = gas_.ranks.maxOf(largest);
    if (largest == 1e300) return false;
    moments *= trusted / std::max(largest, trusted);

    return true;
}

} // namespace dgfs
