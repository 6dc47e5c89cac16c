#include "collision/kernels/TabulatedKernel.H"
#include "velocity/GaussRule.H"

#include <algorithm>
#include <cmath>

namespace dgfs
{
namespace
{

// B is linear between the angles, and zero outside them.
double integrateAngles(const std::map<double, double>& byAngle, int degree)
{
    static const LineRule rule = gaussLegendre(16, 0, 1);
    double sum = 0;
    for (auto low = byAngle.begin(), high = std::next(low); high != byAngle.end(); ++low, ++high)
    {
        const double width = high->first - low->first;
        for (int i = 0; i < rule.size(); ++i)
        {
            const double t = rule.nodes[i], angle = low->first + t * width,
                         value = (1 - t) * low->second + t * high->second;
            sum += 2 * M_PI * width * rule.weights[i] * value * std::sin(angle)
                   * (1 - std::legendre(degree, std::cos(angle)));
        }
    }
    return sum;
}

} // namespace

TabulatedKernel::TabulatedKernel(const KernelTable& table)
{
    for (const auto& [speed, byAngle] : table)
    {
        speeds_.push_back(speed);
        for (int degree = 1; degree < largestAngularDegree; degree += 2)
            rates_[degree].push_back(integrateAngles(byAngle, degree));
        for (int degree = 2; degree <= largestAngularDegree + 2; degree += 2)
        {
            rates_[degree].push_back(integrateAngles(byAngle, degree));
            isotropic_ =
                isotropic_
                && std::abs(rates_[degree].back() - rates_[2].back()) <= 1e-9 * rates_[2].back();
        }
    }
}

double TabulatedKernel::transportRate(double speed, int degree) const
{
    const std::vector<double>& rates = rates_.at(degree);
    const auto above =
        std::upper_bound(speeds_.begin() + 1, speeds_.end() - 1, speed) - speeds_.begin();
    const double g0 = speeds_[above - 1], g1 = speeds_[above], t0 = rates[above - 1],
                 t1 = rates[above];
    if (g0 == 0 || t0 == 0 || t1 == 0)
        return std::max(t0 + (t1 - t0) * (speed - g0) / (g1 - g0), 0.0);

    const double power = std::log(t1 / t0) / std::log(g1 / g0);
    if (speed < g0) return t0 * std::pow(speed / g0, std::clamp(power, 0.0, 2.0));
    return speed > g1 ? t1 * std::pow(speed / g1, std::clamp(power, 0.0, 2.0))
                      : t0 * std::pow(speed / g0, power);
}

} // namespace dgfs
