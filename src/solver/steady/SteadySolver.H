// The steady state of a gas: it applies a map, mixes the result with those before it, tests for
// convergence, and follows a schedule.

#pragma once

#include "solver/discrete/StoredGas.H"
#include "solver/steady/ConvergenceTest.H"
#include "solver/steady/PileUp.H"
#include "solver/steady/SteadyMap.H"
#include "collision/CollisionBackend.H"

namespace dgfs
{

// Of the kind that the resolution asks for, and the map that suits it.
std::unique_ptr<DiscreteGas> newGas(const Problem& problem, const Resolution& resolution,
                                    const Communicator& ranks, double time);
std::unique_ptr<SteadyMap> newSteadyMap(DiscreteGas& gas, const BackendHints& hints);

class SteadySolver
{
public:
    // The gas must outlive it. If its state is from an earlier run, pass that one's first residual,
    // or zero if it had none.
    explicit SteadySolver(DiscreteGas& gas, std::optional<double> firstResidual = {},
                          const BackendHints& hints = {});

    // Returns the residual over the first. The time is that of the boundary conditions.
    double iterate(double time = 0);

    // From now on it solves for the end of a step in time. What it has learnt of the map is kept
    // while the
    // rate stays the same.
    void beginStep(const TimeTerm& term);

    bool converged() const { return converged_; }

    // Why it is of no use to go on; mostly empty.
    const std::string& hopeless() const { return hopeless_; }

    // After a Divergence: whether the gas is back in its best state. Every rank must ask.
    bool hasBestState() const;

    double firstResidual() const { return test_->firstResidual(); }

    double tolerance() const { return tolerance_; }

    void setTolerance(double tolerance) { tolerance_ = tolerance; }

    const Stage& stage() const { return schedule_.stage(); }

    // For the log: the stage that has just begun, if one has.
    const std::string& stageMessage() const { return stageMessage_; }

    SteadyMap& map() { return *map_; }

private:
    void startMap(double firstResidual);
    double applyMap(DiscreteGas& gas, double time);
    void keepIfGood(double residual);
    bool goBack();

    DiscreteGas& gas_;
    BackendHints hints_;
    Schedule schedule_;
    std::unique_ptr<StoredGas> lowDegree_;
    std::unique_ptr<SteadyMap> map_;
    std::unique_ptr<AndersonMixing> mixing_;
    std::unique_ptr<ConvergenceTest> test_;
    double tolerance_, timeRate_ = 0;

    // The state to go back to, and its residual.
    std::vector<float> good_;
    std::size_t stateSize_ = 0;
    double goodResidual_ = 1e300;

    double beforeExtrapolation_ = 0; // the residual, if the last iteration ended in one

    PileUp pileUp_;
    std::string stageMessage_, hopeless_;
    bool begun_ = false, converged_ = false;
};

} // namespace dgfs
