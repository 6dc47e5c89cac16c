#include "collision/CollisionWeights.H"
#include "velocity/GaussRule.H"

#include <cmath>

namespace dgfs
{

CollisionWeights::CollisionWeights(const CollisionKernel& kernel, const CollisionSettings& settings,
                                   double halfWidth)
    : modes_(settings.modes), angularDegree_(kernel.isotropic() ? 0 : settings.angularDegree),
      sphere_(settings.directions, settings.polarAxis), loss_(3 * (modes_ / 2) * (modes_ / 2) + 1),
      leastFrequencyShare_(settings.leastFrequencyShare)
{
    const double largest = settings.cutoff * halfWidth;
    const LineRule rule = (settings.radialRule == RadialRule::gauss ? gaussLegendre : midpoints)(
        settings.radii, 0, largest);

    std::vector<double> totalRates;
    for (int p = 0; p < rule.size(); ++p)
    {
        totalRates.push_back(kernel.transportRate(rule.nodes[p], angularDegree_ + 2));
        scale_ += 4 * M_PI * rule.weights[p] * std::pow(rule.nodes[p], 2) * totalRates[p];
    }
    if (scale_ == 0) scale_ = 1;

    for (int p = 0; p < rule.size(); ++p)
    {
        const double speed = rule.nodes[p], radius = M_PI * speed / halfWidth;
        const double shell = 4 * M_PI * rule.weights[p] * speed * speed / scale_;
        radii_.push_back(radius);
        for (std::size_t k2 = 0; k2 < loss_.size(); ++k2)
            loss_[k2] += shell * totalRates[p] * std::sph_bessel(0, radius * std::sqrt(k2));

        // Funk-Hecke turns each Legendre term into a spherical Bessel function.
        gain_.emplace_back();
        for (int l = 0; l <= angularDegree_; l += 2)
        {
            const double rate = totalRates[p] - (l == 0 ? 0 : kernel.transportRate(speed, l));
            const double factor = shell * rate * (2 * l + 1) * (l % 4 == 0 ? 1 : -1);
            std::vector<double>& filter = gain_.back().emplace_back(loss_.size());
            for (std::size_t k2 = 0; k2 < filter.size(); ++k2)
                filter[k2] = factor * std::sph_bessel(l, radius * std::sqrt(k2) / 2);
        }
    }
}

} // namespace dgfs
