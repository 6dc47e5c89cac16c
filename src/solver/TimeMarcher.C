#include "solver/TimeMarcher.H"

#include <stdexcept>

namespace dgfs
{
namespace
{

// f <- kept f_start + (1 - kept) (f + dt L(f)), with L taken at the start plus delay times dt.
struct Stage
{
    double delay, kept;
};

const std::vector<Stage> secondOrder{{0, 0}, {1, 0.5}},
    thirdOrder{{0, 0}, {1, 0.75}, {0.5, 1.0 / 3}};

} // namespace

TimeMarcher::TimeMarcher(DiscreteGas& gas)
    : gas_(gas), transportRate_(gas.ranks.maxOf(gas.transport.largestRate())), start_(gas.f.size()),
      rate_(gas.f.size())
{
}

double TimeMarcher::stableStep() const
{
    double frequency = 0;
    for (std::size_t node = 0; node < gas_.space.nodeCount(); ++node)
        frequency = std::max(frequency, gas_.frequency.largest(stateOf(invariants(
                                            gas_.grid, &gas_.f[node * gas_.grid.size()]))));

    // On a segment, dt times the transport rate may reach 1.25, 1.63 and 1.88 for degrees 0, 1 and
    // 2 and more at third order, and 1, 1.33 and about 1.5 at second order (Cockburn and Shu 2001).
    const bool third = gas_.resolution.timeScheme == TimeScheme::ssprk3;
    const double limit = (third ? 1.15 : 0.92) * (1 + 0.22 * std::min(gas_.resolution.degree, 2));
    return 1 / (transportRate_ / limit + gas_.ranks.maxOf(frequency) / 1.5);
}

long TimeMarcher::advance(double time, double interval)
{
    constexpr double mostSteps = 1e7;
    const double needed = std::max(std::ceil(interval / stableStep() - 1e-9), 1.0);
    if (!(needed <= mostSteps))
        throw std::runtime_error("deltaT in system/controlDict would take more than ten million "
                                 "stable steps. In a transient run it is in seconds.");

    for (long i = 0; i < long(needed); ++i)
        step(time + interval * double(i) / needed, interval / needed);
    gas_.setTime(time + interval);

    const Eigen::Map<const Eigen::VectorXd> now(gas_.f.data(), Eigen::Index(gas_.f.size())),
        before(start_.data(), now.size());
    Eigen::Vector2d squares((now - before).squaredNorm(), now.squaredNorm());
    gas_.ranks.sum(squares.data(), 2);
    relativeChange_ = squares[1] > 0 ? std::sqrt(squares[0] / squares[1]) : 0;
    return long(needed);
}

void TimeMarcher::step(double time, double length)
{
    double *const f = gas_.f.data(), *const start = start_.data(), *const rate = rate_.data();
    for (const Stage& stage :
         gas_.resolution.timeScheme == TimeScheme::ssprk3 ? thirdOrder : secondOrder)
    {
        gas_.setTime(time + stage.delay * length);
        gas_.transport.startExchange(f);
        gas_.collisionTerm.evaluate(f, rate);
        gas_.transport.addStreaming(f, rate);

        const double advanced = 1 - stage.kept;
#pragma omp parallel for schedule(static)
        for (std::size_t i = 0; i < gas_.f.size(); ++i)
        {
            if (advanced == 1) start[i] = f[i];
            f[i] = start[i] + advanced * (f[i] - start[i] + length * rate[i]);
        }
    }
}

} // namespace dgfs
