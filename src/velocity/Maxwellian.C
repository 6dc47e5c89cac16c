#include "velocity/Maxwellian.H"
#include "simd/RowKernels.H"

#include <algorithm>

namespace dgfs
{
namespace
{

// Fills values with exp(a x + b x^2), x = (c - mean) / sqrt(variance), of unit integral, and
// returns the means of x to x^4.
std::array<double, 4> fillGaussian(const LineRule& axis, double mean, double variance, double a,
                                   double b, std::vector<double>& values)
{
    constexpr double negligible = -200; // keeps products of three factors clear of denormals
    const double scale = 1 / std::sqrt(variance);
    double total = 0;
    std::array<double, 4> powers{};
    for (int i = 0; i < axis.size(); ++i)
    {
        const double x = (axis.nodes[i] - mean) * scale;
        values[i] = std::exp(std::max(x * (a + b * x), negligible));
        double term = values[i] * axis.weights[i];
        total += term;
        for (double& power : powers) power += term *= x;
    }
    for (double& value : values) value /= total;
    for (double& power : powers) power /= total;
    return powers;
}

// Newton's method on a and b. A folded axis is symmetric, so it has only b.
void matchGaussian(const LineRule& axis, bool folded, double mean, double variance,
                   std::vector<double>& values)
{
    double a = 0, b = -0.5;
    for (int step = 0; step < 12 && b < -0.05 && b > -5 && std::abs(a) < 3; ++step)
    {
        auto [x1, x2, x3, x4] = fillGaussian(axis, mean, variance, a, b, values);
        if (folded) x1 = x3 = 0;
        if (std::abs(x1) + std::abs(x2 - 1) < 2e-15) return;
        const double aa = x2 - x1 * x1, ab = x3 - x1 * x2, bb = x4 - x2 * x2;
        const double determinant = aa * bb - ab * ab;
        if (!(determinant > 1e-6)) break;
        a -= (bb * x1 - ab * (x2 - 1)) / determinant;
        b -= (aa * (x2 - 1) - ab * x1) / determinant;
        if (std::abs(x1) + std::abs(x2 - 1) < 1e-8)
        {
            fillGaussian(axis, mean, variance, a, b, values);
            return;
        }
    }
    fillGaussian(axis, mean, variance, 0, -0.5, values);
}

} // namespace

Maxwellian::Maxwellian(const VelocityGrid& grid) : grid_(&grid)
{
    for (int d = 0; d < 3; ++d) factors_[d].resize(grid.axis(d).size());
}

Maxwellian::Maxwellian(const VelocityGrid& grid, const GasState& state) : Maxwellian(grid)
{
    set(state);
}

void Maxwellian::sample(const GasState& state)
{
    // At rest, all directions are alike.
    const std::size_t size = grid_->size(), period = state.velocity.isZero(0)
                                                         ? grid_->spherical()->speeds().size()
                                                         : size;
    values_.resize(size);
    for (std::size_t v = 0; v < period; ++v)
        values_[v] = std::exp(-std::min(
            (grid_->velocity(v) - state.velocity).squaredNorm() / (2 * state.theta), 200.0));
    for (std::size_t v = period; v < size; v += period)
        std::copy_n(values_.data(), period, &values_[v]);

    double total = 0;
    dotRows(grid_->weights(), 1, values_.data(), size, &total);
    const double scale = state.density / total;
    for (double& value : values_) value *= scale;
}

void Maxwellian::set(const GasState& state)
{
    if (grid_->spherical()) return sample(state);

    for (int d = 0; d < 3; ++d)
    {
        const bool folded = d == 2 && grid_->evenInZ();
        matchGaussian(grid_->axis(d), folded, folded ? 0 : state.velocity[d], state.theta,
                      factors_[d]);
    }
    for (double& value : factors_[0]) value *= state.density;
}

void Maxwellian::fillRow(double* row) const
{
    for (std::size_t v = 0; v < grid_->size(); ++v) row[v] = (*this)[v];
}

GasState representable(const VelocityGrid& grid, GasState state)
{
    if (grid.spherical()) return grid.spherical()->representable(state);

    double spacing = 0;
    for (int d = 0; d < 3; ++d)
    {
        const double edge = grid.axis(d).nodes.back();
        spacing = std::max(spacing, 2 * edge / grid.settings().points[d]);
        state.velocity[d] = std::clamp(state.velocity[d], -0.8 * edge, 0.8 * edge);
    }
    const double width = grid.settings().halfWidth;
    state.theta = std::min(std::max(state.theta, spacing * spacing / 4), width * width / 4);
    return state;
}

} // namespace dgfs
