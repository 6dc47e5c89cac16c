#include "solver/time/ImplicitStepper.H"

#include <sstream>

namespace dgfs
{

ImplicitStepper::ImplicitStepper(StoredGas& gas, const BackendHints& hints)
    : TimeStepper(gas), solver_(gas, 0, hints), target_(gas.f().size()),
      description_(solver_.map().description())
{
}

TimeStepper::Advance ImplicitStepper::advance(double time, double interval,
                                              const std::function<bool()>& /*interrupted*/)
{
    // The second order is unstable for a step over 2.4 times as long as the one before (Grigorieff
    // 1983).
    StoredGas::PreviousStep& previous = gas_.previous;
    const double ratio =
        previous.length > 0 && interval < 2.4 * previous.length ? interval / previous.length : 0;
    const double lean = gas_.resolution.timeScheme == TimeScheme::backward ? ratio : 0,
                 ahead = gas_.resolution.strong ? 0 : ratio;
    previous.f.resize(target_.size());
    previous.length = interval;

    // The iteration starts from the line through the last two states, unless that could empty a
    // cell.
    double* const f = gas_.changeF().data();

#pragma omp parallel for schedule(static)
    for (std::size_t i = 0; i < target_.size(); ++i)
    {
        const double rise = f[i] - previous.f[i];
        target_[i] = f[i] + lean * lean / (1 + 2 * lean) * rise;
        previous.f[i] = f[i];
        f[i] += ahead * rise;
    }

    gas_.setTime(time + interval);
    solver_.beginStep({(1 + 2 * lean) / ((1 + lean) * interval), target_.data()});
    constexpr long mostIterations = 300;
    long iterations = 0;
    double residual = 1;
    for (; iterations < mostIterations && !solver_.converged(); ++iterations)
        residual = solver_.iterate(time + interval);

    std::ostringstream text;
    if (!solver_.converged())
        text << "This step has not converged in " << mostIterations
             << " iterations: its residual is " << residual << ". Shorten deltaT.";
    stepWarning_ = text.str();
    measureChangeFrom(previous.f.data());
    return {time + interval, iterations};
}

} // namespace dgfs
