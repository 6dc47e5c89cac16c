#include "solver/steady/SteadySolver.H"

#include "solver/steady/SourceIteration.H"
#include "solver/steady/StreamedIteration.H"

#include <utility>

namespace dgfs
{
namespace
{

// A residual may grow this much by one step of the mixing, and this much over the best so far.
// Below the last share of the first residual, the problem is linear, and the mixing mends its own
// steps.
constexpr double growthOfAStep = 3, growthOverBest = 20, linearBelow = 1e-3;

// With less of its correction than this, an iteration says nothing of those that follow.
constexpr double leastShareToMix = 0.3;

} // namespace

std::unique_ptr<DiscreteGas> newGas(const Problem& problem, const Resolution& resolution,
                                    const Communicator& ranks, double time)
{
    if (resolution.streams())
        return std::make_unique<StreamedGas>(problem, resolution, ranks, time);
    return std::make_unique<StoredGas>(problem, resolution, ranks, time);
}

std::unique_ptr<SteadyMap> newSteadyMap(DiscreteGas& gas, const BackendHints& hints)
{
    if (auto* const streamed = dynamic_cast<StreamedGas*>(&gas))
        return std::make_unique<StreamedIteration>(*streamed);
    return std::make_unique<SourceIteration>(dynamic_cast<StoredGas&>(gas), hints);
}

SteadySolver::SteadySolver(DiscreteGas& gas, std::optional<double> firstResidual,
                           const BackendHints& hints)
    : gas_(gas), hints_(hints), schedule_(gas.problem, gas.resolution,
                                          !firstResidual        ? Schedule::Start::fields
                                          : *firstResidual == 0 ? Schedule::Start::otherRun
                                                                : Schedule::Start::steadyRun),
      tolerance_(gas.resolution.tolerance)
{
    startMap(firstResidual.value_or(0));
    if (stage().collisionless)
        stageMessage_ = "Starting without collisions, to find where the gas is.";
    if (stage().lowDegree) stageMessage_ = "Starting coarse, at degree 1 and with 6 directions.";
}

void SteadySolver::startMap(double firstResidual)
{
    beforeExtrapolation_ = 0;
    mixing_.reset();
    map_.reset();
    lowDegree_ = stage().lowDegree ? std::make_unique<StoredGas>(
                     gas_.problem, schedule_.lowResolution(), gas_.ranks, gas_.time())
                                   : nullptr;
    map_ = newSteadyMap(lowDegree_ ? *lowDegree_ : gas_, hints_);
    map_->enter(stage());

    Metric metric = map_->metric();
    stateSize_ = metric.size();
    goodResidual_ = 1e300;
    keepIfGood(1e299);
    test_ =
        std::make_unique<ConvergenceTest>(metric.norm(map_->state(), gas_.ranks), firstResidual);
    mixing_ = std::make_unique<AndersonMixing>(std::move(metric), gas_.ranks);
}

double SteadySolver::applyMap(DiscreteGas& gas, double time)
{
    const PhaseTimer timer(Phase::mixing);
    // What the conditions take from the gas is part of the iteration, and no change of the problem.
    if (gas.problem.conditionsFollowGas) gas.setTime(gas.time());
    const bool problemChanged = gas.ranks.maxOf(gas.setTime(time)) > std::max(tolerance_, 1e-12);
    const bool mapChanged = map_->adapt();
    test_->noteCells(gas);

    const Restraint restraint = map_->apply(mixing_->beginResidual());

    // A correction that is cut short may just undo the sweep, so what it withholds counts too.
    const double change = mixing_->endResidual(),
                 residual = std::hypot(
                     change, restraint.withheld
                                 * std::pow(4 * M_PI * gas.resolution.referenceTheta, -0.75));
    if (!std::isfinite(residual)) gas.checkHealth();
    const double before = std::exchange(beforeExtrapolation_, 0);
    if (before > 0 && !problemChanged && !mapChanged && residual > growthOfAStep * before
        && residual > linearBelow * firstResidual())
    {
        map_->move(mixing_->retreat());
        return before / firstResidual();
    }
    if (problemChanged || mapChanged || restraint.share < leastShareToMix) mixing_->forget();
    if (problemChanged) schedule_.forgetResiduals();
    const double relative = test_->record(residual, change, problemChanged);
    if (problemChanged) goodResidual_ = 1e300;
    if (test_->diverged()
        || (!good_.empty() && schedule_.canDamp()
            && relative > growthOverBest * std::max(goodResidual_, linearBelow)))
    {
        const std::vector<Invariants>& means = gas.cellInvariants();
        throw Divergence(
            "The steady iteration has diverged, most of all in "
            + gas.worstCell([&](int cell) { return std::abs(means[cell][4]) + 1; }).second + ". "
            + gas.remedy());
    }

    float* const step = test_->atRoundOff() ? nullptr : mixing_->extrapolation();
    converged_ = !problemChanged && !stage().lowDegree && !stage().collisionless
                 && (test_->atRoundOff()
                     || (step && !stage().fewDirections
                         && test_->passes(gas, mixing_->extrapolationNorm(), tolerance_)));
    if (step && !converged_ && mixing_->stagnant())
    {
        mixing_->decline();
    }
    else if (step && !converged_)
    {
        map_->move(step);
        beforeExtrapolation_ = residual;
    }
    return relative;
}

void SteadySolver::keepIfGood(double residual)
{
    if (lowDegree_ || residual > goodResidual_ / 2) return;
    good_.assign(map_->state(), map_->state() + stateSize_);
    goodResidual_ = residual;
}

bool SteadySolver::hasBestState() const
{
    const bool sound =
        !good_.empty()
        && Eigen::VectorXf::Map(good_.data(), Eigen::Index(good_.size())).allFinite();
    return gas_.ranks.maxOf(sound ? 0 : 1) == 0;
}

bool SteadySolver::goBack()
{
    const std::optional<Schedule::Change> change = schedule_.damp();
    if (!change) return false;

    stageMessage_ = change->message;
    converged_ = false;
    beforeExtrapolation_ = 0;
    map_->setState(good_.data());
    map_->enter(stage());
    mixing_.reset();
    mixing_ = std::make_unique<AndersonMixing>(map_->metric(), gas_.ranks);
    return true;
}

void SteadySolver::beginStep(const TimeTerm& term)
{
    if (std::abs(term.rate - timeRate_) > 1e-6 * term.rate) mixing_->forget();
    timeRate_ = term.rate;
    map_->setTimeTerm(term);
    mixing_->skipDifference();
    test_->restart();
    beforeExtrapolation_ = 0;
    if (schedule_.beginStep()) map_->enter(stage());
    goodResidual_ = 1e300;
    keepIfGood(1e299);
    converged_ = false;
}

double SteadySolver::iterate(double time)
{
    // No shorter step would mend a start that is no gas.
    if (!std::exchange(begun_, true)) gas_.checkHealth();

    double residual = 1;
    try
    {
        residual = applyMap(lowDegree_ ? *lowDegree_ : gas_, time);
        (lowDegree_ ? *lowDegree_ : gas_).checkHealth();
        keepIfGood(residual);
    }
    catch (const Divergence&)
    {
        if (!lowDegree_)
        {
            if (goBack()) return 1;
            map_->setState(good_.data());
            throw;
        }
        dynamic_cast<StoredGas&>(gas_).fillInitialState();
        stageMessage_ = schedule_.abandonLowDegree().message;
        startMap(0);
        return 1;
    }
    if (lowDegree_) dynamic_cast<StoredGas&>(gas_).copyFrom(*lowDegree_);

    const std::optional<Schedule::Change> change = schedule_.advance(residual, converged_);
    stageMessage_ = change ? change->message : "";
    if (stage().correction && timeRate_ == 0 && !gas_.problem.conditionsVary)
        hopeless_ = schedule_.exhausted()
                        ? "The iteration gains nothing, even in its shortest steps. The flow may "
                          "have no steady state, or the mesh may be too coarse for it. timeScheme "
                          "backward follows it in time."
                        : pileUp_.watch(gas_);
    if (lowDegree_ && !stage().lowDegree)
    {
        startMap(firstResidual());
    }
    else if (change)
    {
        map_->enter(stage());
        if (!change->keepsHistory) mixing_->forget();

        // Longer steps make the same state's residual larger, and another stage has its own.
        if (change->caution > 0 && residual > 2 * goodResidual_) map_->setState(good_.data());
        if (change->caution <= 0) goodResidual_ = change->caution < 0 ? 2 * goodResidual_ : 1e300;
        beforeExtrapolation_ = 0;
        mixing_->skipDifference();
    }
    return residual;
}

} // namespace dgfs
