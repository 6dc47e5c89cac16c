#include "collision/CollisionFrequency.H"

#include <algorithm>

namespace dgfs
{

CollisionFrequency::CollisionFrequency(const VelocityGrid& grid, const CollisionKernel& kernel,
                                       int angularDegree)
    : grid_(grid), step_(grid.settings().halfWidth / 16)
{
    // The operator cuts off faster pairs, so the table can end at twice the half width.
    for (int i = 0; i <= 32; ++i)
        rates_.push_back(std::max(kernel.transportRate(std::max(i, 1) * step_, angularDegree + 2),
                                  i > 0 ? rates_.back() : 0));
}

double CollisionFrequency::rate(double squaredSpeed) const
{
    const double position = std::sqrt(squaredSpeed) * (1 / step_);
    if (!(position < double(rates_.size() - 1))) return rates_.back();
    const int i = static_cast<int>(position);
    return rates_[i] + (position - i) * (rates_[i + 1] - rates_[i]);
}

void CollisionFrequency::fillRow(const GasState& state, double* row) const
{
    const double density = std::max(state.density, 0.0),
                 thermal = 8 / M_PI * std::max(state.theta, 0.0);
    for (std::size_t v = 0; v < grid_.size(); ++v)
        row[v] = density * rate((grid_.velocity(v) - state.velocity).squaredNorm() + thermal);
}

double CollisionFrequency::largest(const GasState& state) const
{
    return std::max(state.density, 0.0) * rates_.back();
}

} // namespace dgfs
