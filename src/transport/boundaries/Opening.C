#include "transport/boundaries/BoundaryModel.H"
#include "velocity/Maxwellian.H"
#include "velocity/Moments.H"

namespace dgfs
{
namespace
{

class Opening : public BoundaryModel
{
public:
    Opening(const VelocityGrid& grid, Patch patch)
        : grid_(grid), patch_(std::move(patch)), maxwellian_(grid)
    {
    }

    void emit(const Vector& normal, const BoundaryState& given, double* trace) override
    {
        const bool allGiven = patch_.fixedPressure && patch_.fixedTemperature
                              && patch_.fixedVelocity && !patch_.fixedFlowRate;
        const GasState inside =
            allGiven ? GasState{} : representable(grid_, stateOf(invariants(grid_, trace)));
        const double pressure =
            patch_.fixedPressure ? given.pressure : std::max(inside.density, 0.0) * inside.theta;
        const double theta = patch_.fixedTemperature ? given.theta : inside.theta;
        if (patch_.fixedFlowRate)
            matchFlowRate(normal, given, {inside.density, given.velocity, theta}, trace);
        else
            maxwellian_.set(
                {pressure / theta, patch_.fixedVelocity ? given.velocity : inside.velocity, theta});
        for (std::size_t v = 0; v < grid_.size(); ++v)
            if (grid_.velocity(v).dot(normal) < 0) trace[v] = maxwellian_[v];
    }

private:
    void matchFlowRate(const Vector& normal, const BoundaryState& given, GasState state,
                       const double* trace)
    {
        const Vector flow =
            (given.carriedDensity > 0 ? given.carriedDensity : state.density) * given.velocity;
        if (state.density > 0) state.velocity = flow / state.density;
        state = representable(grid_, {1, state.velocity, state.theta});
        maxwellian_.set(state);

        double leaving = 0, entering = 0;
        for (std::size_t v = 0; v < grid_.size(); ++v)
        {
            const double carried = grid_.velocity(v).dot(normal) * grid_.weights()[v];
            (carried < 0 ? entering : leaving) +=
                std::abs(carried) * (carried < 0 ? maxwellian_[v] : trace[v]);
        }
        state.density = std::max(leaving - flow.dot(normal), 0.0) / entering;
        maxwellian_.set(state);
    }

    const VelocityGrid& grid_;
    Patch patch_;
    Maxwellian maxwellian_;
};

} // namespace

std::unique_ptr<BoundaryModel> newOpening(const VelocityGrid& grid, const Patch& patch)
{
    return std::make_unique<Opening>(grid, patch);
}

} // namespace dgfs
