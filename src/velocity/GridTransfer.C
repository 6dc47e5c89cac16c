#include "velocity/GridTransfer.H"
#include "simd/RowKernels.H"
#include "velocity/Interpolation.H"
#include "velocity/Moments.H"

#include <algorithm>

namespace dgfs
{

GridTransfer::GridTransfer(const VelocityGrid& from, const VelocityGrid& to)
    : from_(from), to_(to), exact_(from.settings().points == to.settings().points), source_(from),
      target_(to), rest_(from.size())
{
    std::size_t largest = 1;
    for (int d = 0; d < 3; ++d)
    {
        const double width = to.settings().halfWidth;
        exact_ = exact_
                 && std::abs(from.wholeAxis(d).nodes[0] - to.wholeAxis(d).nodes[0]) < 1e-13 * width;
        const int n = from.axis(d).size(), m = to.axis(d).size();
        largest *= std::max(n, m);
        matrices_[d].resize(std::size_t(n) * m);
        for (int j = 0; j < m; ++j)
        {
            for (const auto& [i, weight] : axisStencil(from, d, to.axis(d).nodes[j], true))
                matrices_[d][d == 2 ? i * m + j : j * n + i] += weight;
        }
    }
    first_.resize(largest);
    second_.resize(largest);
}

void GridTransfer::interpolate(const double* from, double* to)
{
    const int nx = from_.axis(0).size(), ny = from_.axis(1).size(), nz = from_.axis(2).size();
    const int mx = to_.axis(0).size(), my = to_.axis(1).size(), mz = to_.axis(2).size();
    from_.toTensor(from, first_.data());
    multiplyRows(first_.data(), matrices_[2].data(), second_.data(), nx * ny, nz, mz);
    for (std::size_t x = 0; x < std::size_t(nx); ++x)
        multiplyRows(matrices_[1].data(), &second_[x * ny * mz], &first_[x * my * mz], my, ny, mz);
    multiplyRows(matrices_[0].data(), first_.data(), second_.data(), mx, nx, my * mz);
    to_.toRow(second_.data(), to);
}

void GridTransfer::apply(const double* from, double* to)
{
    if (exact_)
    {
        const int half = to_.settings().points[2] / 2;
        for (std::size_t v = 0; v < to_.size(); ++v)
        {
            const auto [i, j, k] = to_.indices(v);
            to[v] = from[from_.wholeRowIndex(i, j, to_.evenInZ() ? k + half : k)];
        }
        return;
    }

    const Invariants wanted = invariants(from_, from);
    source_.set(representable(from_, stateOf(wanted)));
    for (std::size_t v = 0; v < from_.size(); ++v) rest_[v] = from[v] - source_[v];
    interpolate(rest_.data(), to);

    // The new Maxwellian supplies whatever the interpolated rest lacks.
    target_.set(representable(to_, stateOf(wanted - invariants(to_, to))));
    for (std::size_t v = 0; v < to_.size(); ++v) to[v] += target_[v];
}

} // namespace dgfs
