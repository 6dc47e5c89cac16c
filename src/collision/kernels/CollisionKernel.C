#include "collision/kernels/CollisionKernel.H"
#include "velocity/GaussRule.H"

#include <cmath>

namespace dgfs
{

double CollisionKernel::viscosity(double theta) const
{
    // mu = 5 k T / (8 Omega22), with Omega22 an integral over x = g / (2 sqrt(theta)).
    const LineRule rule = gaussLegendre(40, 0, 6);
    double omega22 = 0;
    for (int i = 0; i < rule.size(); ++i)
    {
        const double x = rule.nodes[i], rate = transportRate(2 * std::sqrt(theta) * x, 2);
        omega22 +=
            rule.weights[i] * std::exp(-x * x) * std::pow(x, 6) * rate / (3 * std::sqrt(M_PI));
    }
    return 5 * theta / (8 * omega22);
}

double CollisionKernel::meanFreePath(double density, double theta) const
{
    return 2 * viscosity(theta) / (density * std::sqrt(8 * theta / M_PI));
}

} // namespace dgfs
