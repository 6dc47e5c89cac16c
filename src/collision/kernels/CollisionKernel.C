#include "collision/kernels/CollisionKernel.H"
#include "velocity/GaussRule.H"

#include <cmath>

namespace dgfs
{

double CollisionKernel::meanRate(double theta, int degree) const
{
    const LineRule rule = gaussLegendre(40, 0, 6);
    double sum = 0, total = 0;
    for (int i = 0; i < rule.size(); ++i)
    {
        const double x = rule.nodes[i], speed = 2 * std::sqrt(theta) * x;
        const double weight =
            rule.weights[i] * std::exp(-x * x) * std::pow(x, degree > 2 ? 2 : 2 + 2 * degree);
        sum += weight * (degree == 0 ? totalRate(speed) : transportRate(speed, degree));
        total += weight;
    }
    return sum / total;
}

double CollisionKernel::viscosity(double theta) const
{
    return 2 * theta / meanRate(theta, 2);
}

double CollisionKernel::meanFreePath(double density, double theta) const
{
    return 2 * viscosity(theta) / (density * std::sqrt(8 * theta / M_PI));
}

} // namespace dgfs
