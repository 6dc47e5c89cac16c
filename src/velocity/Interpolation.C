#include "velocity/Interpolation.H"

#include <algorithm>

namespace dgfs
{

AxisStencil axisStencil(const VelocityGrid& grid, int axis, double c, bool keepSide)
{
    const std::vector<double>& stored = grid.axis(axis).nodes;
    const int n = grid.settings().points[axis], hidden = n - int(stored.size());
    const auto storedIndex = [&](int i)
    { return hidden == 0 ? i : std::max(i, n - 1 - i) - hidden; };
    const auto node = [&](int i)
    { return i < hidden ? -stored[storedIndex(i)] : stored[storedIndex(i)]; };
    if (hidden > 0) c = std::abs(c);

    const double roundOff = 1e-8 * stored.back();
    const int above =
        hidden + int(std::lower_bound(stored.begin(), stored.end(), c - roundOff) - stored.begin());
    if (above < n && node(above) < c + roundOff) return {{storedIndex(above), 1}};
    if (std::abs(c) > stored.back()) return {};

    const bool halves = keepSide && grid.settings().reach[axis] > 0;
    const int low = halves && c > 0 ? n / 2 : 0, high = halves && c < 0 ? n / 2 : n;
    const int width = std::min(4, high - low), first = std::clamp(above - 2, low, high - width);
    AxisStencil stencil;
    stencil.reserve(width);
    for (int i = first; i < first + width; ++i)
    {
        double weight = 1;
        for (int j = first; j < first + width; ++j)
            weight *= j == i ? 1 : (c - node(j)) / (node(i) - node(j));
        stencil.emplace_back(storedIndex(i), weight);
    }
    return stencil;
}

void RowInterpolation::add(const VelocityGrid& grid, const Vector& c, bool keepSide)
{
    if (const SphericalRule* const rule = grid.spherical())
    {
        const int octant =
            (c.x() < 0 ? 1 : 0) + (c.y() < 0 ? 2 : 0) + (c.z() < 0 && !grid.evenInZ() ? 4 : 0);
        for (const auto& [number, weight] : rule->stencil(c))
        {
            sources_.push_back(octant * rule->octantSize() + number);
            weights_.push_back(weight);
        }
        starts_.push_back(sources_.size());
        return;
    }

    const AxisStencil ys = axisStencil(grid, 1, c.y(), keepSide),
                      zs = axisStencil(grid, 2, c.z(), keepSide);
    for (const auto& [i, x] : axisStencil(grid, 0, c.x(), keepSide))
        for (const auto& [j, y] : ys)
            for (const auto& [k, z] : zs)
            {
                sources_.push_back(grid.rowIndex(i, j, k));
                weights_.push_back(x * y * z);
            }
    starts_.push_back(sources_.size());
}

} // namespace dgfs
