#include "velocity/Maxwellian.H"
#include "simd/RowKernels.H"

#include <algorithm>

namespace dgfs
{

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
        matchGaussian(grid_->axisPoints(d), state.velocity[d], state.theta, factors_[d].data());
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
