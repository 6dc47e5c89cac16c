#include "collision/kernels/LennardJonesKernel.H"
#include "velocity/GaussRule.H"

#include <algorithm>
#include <cmath>

namespace dgfs
{

double LennardJonesKernel::deflection(double energy, double impact)
{
    // The share of the energy that is left for radial motion, at u = sigma / r.
    const auto radial = [&](double u)
    {
        const double u6 = u * u * u * u * u * u;
        return 1 - impact * impact * u * u - 4 * u6 * (u6 - 1) / energy;
    };

    // The turning point is the first zero on the way in.
    double outside = 0, inside = 0.5 / std::max(impact, 1.0);
    for (; radial(inside) > 0; inside *= 1.01) outside = inside;
    for (int step = 0; step < 48; ++step)
        (radial((outside + inside) / 2) > 0 ? outside : inside) = (outside + inside) / 2;

    // With u = outside sin(t), the integrand has no singularity there.
    static const LineRule rule = gaussLegendre(32, 0, M_PI / 2);
    double swept = 0;
    for (int i = 0; i < rule.size(); ++i)
        swept += rule.weights[i] * outside * std::cos(rule.nodes[i])
                 / std::sqrt(std::max(radial(outside * std::sin(rule.nodes[i])), 1e-14));
    return M_PI - 2 * impact * swept;
}

double LennardJonesKernel::transportRate(double speed, int degree) const
{
    const double energy = speed * speed / (4 * wellTheta_);
    if (energy == 0) return 0;

    // Far away the attraction alone deflects, by 15 pi / (4 energy b^6).
    const double farthest =
        std::max(std::pow(15 * M_PI / (4 * energy * smallestDeflection), 1.0 / 6), 1.5);
    const LineRule impacts = midpoints(800, 0, farthest);
    double section = 0;
    for (int i = 0; i < impacts.size(); ++i)
        section += 2 * M_PI * impacts.weights[i] * impacts.nodes[i]
                   * (1 - std::legendre(degree, std::cos(deflection(energy, impacts.nodes[i]))));
    return speed * sigma_ * sigma_ * section;
}

} // namespace dgfs
