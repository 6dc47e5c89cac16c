// Cubic interpolation on a velocity grid. Beyond the grid a distribution is zero.
#pragma once

#include "velocity/VelocityGrid.H"

namespace dgfs
{

// Stored points of one axis, with their weights.
using AxisStencil = std::vector<std::pair<int, double>>;

// With keepSide, it does not reach across the middle of a stretched axis, where f may jump.
AxisStencil axisStencil(const VelocityGrid& grid, int axis, double c, bool keepSide);

// The values of a row at a fixed list of velocities.
class RowInterpolation
{
public:
    void add(const VelocityGrid& grid, const Vector& c, bool keepSide);

    double valueAt(std::size_t number, const double* row) const
    {
        double value = 0;
        for (std::size_t e = starts_[number]; e < starts_[number + 1]; ++e)
            value += weights_[e] * row[sources_[e]];
        return value;
    }

private:
    std::vector<std::size_t> starts_{0};
    std::vector<int> sources_;
    std::vector<double> weights_;
};

} // namespace dgfs
