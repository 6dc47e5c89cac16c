#include "collision/ModeGridMap.H"
#include "simd/RowKernels.H"
#include "velocity/Maxwellian.H"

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

// Keeps the upper half of each line, or completes it by its mirror image.
void halveOrDouble(const double* in, std::size_t from, double* out, std::size_t to, int lines)
{
    for (int line = 0; line < lines; ++line, in += from, out += to)
    {
        if (to < from)
            Eigen::VectorXd::Map(out, Eigen::Index(to)) =
                Eigen::VectorXd::Map(in + to, Eigen::Index(to));
        else
            for (std::size_t k = 0; k < from; ++k) out[from + k] = out[from - 1 - k] = in[k];
    }
}

} // namespace

ModeGridMap::ModeGridMap(const VelocityGrid& grid, int modes)
    : grid_(grid), modes_{modes, modes, modes}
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
        halfOfModes_ = same;

        forward_[d].matrix.resize(std::size_t(n) * modes);
        backward_[d].matrix.resize(std::size_t(n) * modes);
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
                forward_[d].matrix[d == 2 ? i * modes + j : j * n + i] =
                    share * (folded ? (analysis(c) + analysis(-c)) / 2 : analysis(c));
                backward_[d].matrix[d == 2 ? j * n + i : i * modes + j] =
                    cardinal(modes, (c - uniform.nodes[j]) * toAngle);
            }
        }
        if (d == 2 || modes % 2 != 0) continue;
        forward_[d].mirrored.emplace(forward_[d].matrix, modes, n);
        backward_[d].mirrored.emplace(backward_[d].matrix, n, modes);
    }
}

RowLayout ModeGridMap::layout() const
{
    RowLayout layout;
    layout.map = this;
    layout.evenInZ = grid_.evenInZ();
    const GasState bounded = representable(grid_, {1, Vector::Constant(1e300), 0});
    layout.leastTheta = bounded.theta;
    layout.largestTheta = representable(grid_, {1, Vector::Zero(), 1e300}).theta;
    for (int d = 0; d < 3; ++d)
    {
        layout.axes[d] = grid_.axis(d);
        layout.fastest[d] = bounded.velocity[d];
        const auto dense = [d](const Stage& stage, int rows, int columns)
        {
            std::vector<double> matrix;
            for (int i = 0; i < rows; ++i)
                for (int j = 0; j < columns; ++j)
                    matrix.push_back(stage.matrix.empty()
                                         ? (i == j ? 1 : 0)
                                         : stage.matrix[d == 2 ? j * rows + i : i * columns + j]);
            return matrix;
        };
        layout.toModes[d] = dense(forward_[d], modes_[d], points_[d]);
        layout.toGrid[d] = dense(backward_[d], points_[d], modes_[d]);
    }

    layout.rowIndices.resize(grid_.tensorSize());
    for (std::size_t v = 0; v < grid_.size(); ++v)
    {
        const auto [i, j, k] = grid_.indices(v);
        layout.tensorIndices.push_back((i * points_[1] + j) * points_[2] + k);
        layout.rowIndices[layout.tensorIndices.back()] = grid_.rowIndex(i, j, k);
    }
    return layout;
}

void ModeGridMap::apply(const Stages& stages, const std::array<int, 3>& order,
                        std::array<int, 3> shape, const std::array<int, 3>& target,
                        const double* in, double* out, double* work) const
{
    auto left = std::count_if(stages.begin(), stages.end(),
                              [](const Stage& stage) { return !stage.matrix.empty(); });
    if (left == 0) std::copy_n(in, std::size_t(shape[0]) * shape[1] * shape[2], out);
    for (const int d : order)
    {
        const Stage& stage = stages[d];
        if (stage.matrix.empty()) continue;
        double* const result = --left == 0 ? out : work + (left - 1) * largest_;
        const int before = d == 0   ? 1
                           : d == 1 ? shape[0]
                                    : shape[0] * shape[1],
                  after = d == 0 ? shape[1] * shape[2] : shape[2];
        if (d == 2 && halfOfModes_)
            halveOrDouble(in, shape[2], result, target[2], before);
        else if (d == 2)
            multiplyRows(in, stage.matrix.data(), result, before, shape[2], target[2]);
        else if (stage.mirrored)
            stage.mirrored->multiply(in, result, after, before);
        else
            for (std::size_t i = 0; i < std::size_t(before); ++i)
                multiplyRows(stage.matrix.data(), in + i * shape[d] * after,
                             result + i * target[d] * after, target[d], shape[d], after);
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
    if (forward_[axis].matrix.empty())
        std::copy_n(values, points_[axis], uniform);
    else if (axis == 2)
        multiplyRows(values, forward_[2].matrix.data(), uniform, 1, points_[2], modes_[2]);
    else
        multiplyRows(forward_[axis].matrix.data(), values, uniform, modes_[axis], points_[axis], 1);
}

} // namespace dgfs
