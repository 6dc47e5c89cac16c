#include "foam/error/Answer.H"

#include "solver/steady/SteadySolver.H"

namespace dgfs
{

namespace
{

// An error is wanted to a digit, so a refinement need not converge as a run does.
constexpr int fewestIterations = 3, mostIterations = 20;
constexpr double settledShare = 0.2, residualFall = 0.3;

Answer measureAnswer(const CaseSetup& setup, const PatchLoads& loads, DiscreteGas& gas)
{
    Answer answer{loads.measure(gas),
                  Eigen::MatrixXd(int(Answer::rowCount), gas.space.cellCount())};
    const std::vector<GasMoments> cells = gas.fields(1).cells;
    const double mass = setup.gas.mass();
    for (int cell = 0; cell < gas.space.cellCount(); ++cell)
    {
        const GasState& state = cells[cell].state;
        answer.cells.col(cell) << state.density, mass * state.density * state.theta,
            setup.gas.temperature(cells[cell].overallTheta), state.velocity,
            mass * cells[cell].heatFlux;
    }
    return answer;
}

} // namespace

double loadSize(const CaseSetup& setup, const Eigen::MatrixXd& loads)
{
    const double speed = std::sqrt(setup.survey.theta);
    return loads.middleRows<3>(PatchLoads::forceRow).cwiseAbs().sum()
           + loads.row(PatchLoads::heatRow).cwiseAbs().sum() / speed
           + loads.row(PatchLoads::massFlowRow).cwiseAbs().sum() * speed;
}

Answer storedAnswer(const CaseSetup& setup, const PatchLoads& loads)
{
    return measureAnswer(setup, loads, *setup.restoredGas(setup.resolution));
}

std::optional<Answer> answerAt(const CaseSetup& setup, const PatchLoads& loads,
                               Resolution resolution, const Answer& before, const std::string& name)
{
    const std::string unknown = "The error of the " + name + " is left out, as ";
    if (setup.missingMemory(resolution) > 0)
    {
        warn(unknown + "its refinement does not fit the memory. Use more nodes.");
        return std::nullopt;
    }

    resolution.tolerance /= 30;
    const std::unique_ptr<DiscreteGas> gas = setup.restoredGas(resolution);
    SteadySolver solver(*gas, std::max(setup.restart->header().firstResidual, 1e-100),
                        setup.hints());
    Eigen::MatrixXd last = before.loads;
    double first = 0;
    int count = 0;
    bool settled = false;
    try
    {
        while (!settled && !solver.converged() && count < mostIterations)
        {
            const double residual = solver.iterate(gas->time());
            if (count++ == 0) first = residual;
            const Eigen::MatrixXd now = loads.measure(*gas);
            settled = count >= fewestIterations && residual < residualFall * first
                      && loadSize(setup, now - last)
                             <= settledShare * loadSize(setup, now - before.loads);

            last = now;
        }
    }
    catch (const Divergence&)
    {
        warn(unknown + "its refinement has diverged.");
        return std::nullopt;
    }
    Foam::Info << "Refined the " << name.c_str() << " in " << count << " iterations." << Foam::endl;
    return measureAnswer(setup, loads, *gas);
}

} // namespace dgfs
