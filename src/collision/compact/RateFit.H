// A positive rate against theta: a parabola in the logarithms of both, and so exact for a power.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>

namespace dgfs
{

class RateFit
{
public:
    // The rate is sampled at the reference theta, and this far to each side in its logarithm.
    static constexpr double span = 0.35;

    RateFit() = default;

    template <class Rate>
    RateFit(double theta, Rate rateAt) : theta_(theta)
    {
        const double low = std::log(rateAt(theta * std::exp(-span))),
                     middle = std::log(rateAt(theta)),
                     high = std::log(rateAt(theta * std::exp(span)));
        logs_ = {middle, (high - low) / (2 * span), (high - 2 * middle + low) / (2 * span * span)};
    }

    double operator()(double theta) const
    {
        const double x = std::log(theta / theta_);
        return std::exp(logs_[0] + x * (logs_[1] + trusted(x) * logs_[2]));
    }

    // Of theta, at the reference.
    double power() const { return logs_[1]; }

    // The logarithm of theta over the reference, as far as a slope in it can be trusted.
    double distance(double theta) const { return trusted(std::log(theta / theta_)); }

private:
    static double trusted(double x) { return std::clamp(x, -2 * span, 2 * span); }

    double theta_ = 1;
    std::array<double, 3> logs_{};
};

} // namespace dgfs
