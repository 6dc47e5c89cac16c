#include "collision/ModeGridMap.H"
#include "simd/RowKernels.H"

#include <algorithm>

namespace dgfs
{
namespace
{

// The band-limited function of period 2 pi that is 1 at 0, and 0 at the other n - 1 grid points.
double cardinal(int n, double x)
{
    double sum = 1;
    for (int k = 1; 2 * k <= n; ++k) sum += (2 * k == n ? 1 : 2) * std::cos(k * x);
    return sum / n;
}

} // namespace

ModeGridMap::ModeGridMap(const VelocityGrid& grid, int modes) : modes_{modes, modes, modes}
{
    const double halfWidth = grid.settings().halfWidth, toAngle = M_PI / halfWidth;
    const LineRule uniform = midpoints(modes, -halfWidth, halfWidth);
    for (int d = 0; d < 3; ++d)
    {
        const LineRule& axis = grid.axis(d);
        const int n = points_[d] = axis.size();
        largest_ *= std::max(n, modes);
        const bool folded = d == 2 && grid.evenInZ();
        const bool same = grid.settings().reach[d] == 0 && grid.settings().points[d] == modes;
        if (same && !folded) continue;

        forward_[d].resize(std::size_t(n) * modes);
        backward_[d].resize(std::size_t(n) * modes);
        for (int i = 0; i < n; ++i)
        {
            for (int j = 0; j < modes; ++j)
            {
                // A quadrature sees all of the Nyquist sine, where the modes' own grid sees it
                // twice over.
                const auto analysis = [&](double c)
                {
                    const double x = (c - uniform.nodes[j]) * toAngle;
                    return cardinal(modes, x)
                           + (same || modes % 2 != 0 ? 0 : std::cos(modes * x / 2) / modes);
                };
                const double c = axis.nodes[i], share = axis.weights[i] / uniform.weights[j];
                forward_[d][d == 2 ? i * modes + j : j * n + i] =
                    share * (folded ? (analysis(c) + analysis(-c)) / 2 : analysis(c));
                backward_[d][d == 2 ? j * n + i : i * modes + j] =
                    cardinal(modes, (c - uniform.nodes[j]) * toAngle);
            }
        }
    }
}

void ModeGridMap::apply(const Matrices& matrices, const std::array<int, 3>& order,
                        std::array<int, 3> shape, const std::array<int, 3>& target,
                        const double* in, double* out, double* work) const
{
    auto left =
        std::count_if(matrices.begin(), matrices.end(), [](const auto& m) { return !m.empty(); });
    if (left == 0) std::copy_n(in, std::size_t(shape[0]) * shape[1] * shape[2], out);
    for (const int d : order)
    {
        if (matrices[d].empty()) continue;
        double* const result = --left == 0 ? out : work + (left - 1) * largest_;
        const double* const matrix = matrices[d].data();
        if (d == 0) multiplyRows(matrix, in, result, target[0], shape[0], shape[1] * shape[2]);
        if (d == 2) multiplyRows(in, matrix, result, shape[0] * shape[1], shape[2], target[2]);
        for (std::size_t x = 0; d == 1 && x < std::size_t(shape[0]); ++x)
            multiplyRows(matrix, in + x * shape[1] * shape[2], result + x * target[1] * shape[2],
                         target[1], shape[1], shape[2]);
        shape[d] = target[d];
        in = result;
    }
}

void ModeGridMap::toModes(const double* tensor, double* uniform, double* work) const
{
    apply(forward_, {0, 1, 2}, points_, modes_, tensor, uniform, work);
}

void ModeGridMap::toGrid(const double* uniform, double* tensor, double* work) const
{
    apply(backward_, {2, 1, 0}, modes_, points_, uniform, tensor, work);
}

void ModeGridMap::axisToModes(int axis, const double* values, double* uniform) const
{
    if (forward_[axis].empty())
        std::copy_n(values, points_[axis], uniform);
    else if (axis == 2)
        multiplyRows(values, forward_[2].data(), uniform, 1, points_[2], modes_[2]);
    else
        multiplyRows(forward_[axis].data(), values, uniform, modes_[axis], points_[axis], 1);
}

} // namespace dgfs
