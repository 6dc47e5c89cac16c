// The kernels that take rows of a velocity grid to the modes and back, with the local Maxwellian
// split off and the invariants restored. They follow HostRows and LocalEquilibrium. What is summed
// for conservation is always in double.

#pragma once

#include "collision/cuda/device/DeviceKernels.H"
#include "velocity/AxisGaussian.H"
#include "collision/CollisionBackend.H"

namespace dgfs::device
{

struct GridView
{
    AxisPoints axes[3];
    Index longest; // of the axes; a point's three factors lie this far apart
    double fastest[3], leastTheta, largestTheta;

    DGFS_DEVICE Index plane() const { return axes[1].size * axes[2].size; }

    DGFS_DEVICE Index size() const { return axes[0].size * plane(); }
};

// What is known of one row.
struct RowState
{
    double density, velocity[3], theta;
    double unit;          // a power of two near its largest value
    double correction[5]; // as matchInvariants gives it
    double defect, rate;
};

// An element of a batch of arrays in tensor order.
struct GridPlace
{
    DGFS_DEVICE GridPlace(Index i, const GridView& grid)
        : point(i / grid.size()), along{i % grid.size() / grid.plane(),
                                        i % grid.plane() / grid.axes[2].size, i % grid.axes[2].size}
    {
    }

    // Of the Maxwellian of unit density.
    DGFS_DEVICE double shape(const GridView& grid, const double* factors) const
    {
        const double* const own = factors + point * 3 * grid.longest;
        return own[along[0]] * (own[grid.longest + along[1]] * own[2 * grid.longest + along[2]]);
    }

    Index point, along[3];
};

// Between the order of a row and the tensor order.
struct Reorder
{
    Index from, to; // the lengths
    const int* sources;
    const double* in;
    double* out;

    DGFS_DEVICE void operator()(Index i) const { out[i] = in[i / to * from + sources[i % to]]; }
};

// The integrals of 1, x, y, z and their square, and the largest value.
struct PartialSums
{
    double invariants[5], largest;

    DGFS_DEVICE static PartialSums of(const PartialSums* parts, int count)
    {
        PartialSums sum{};
        for (int i = 0; i < count; ++i)
        {
            for (int m = 0; m < 5; ++m) sum.invariants[m] += parts[i].invariants[m];
            sum.largest = std::fmax(sum.largest, parts[i].largest);
        }
        return sum;
    }
};

// Along x, for each y and z. With states, the velocities are those in each one's frame.
struct SumColumns
{
    GridView grid;
    const RowState* states;
    const double* values;
    PartialSums* out;

    DGFS_DEVICE void operator()(Index i) const
    {
        const Index point = i / grid.plane(), j = i % grid.plane() / grid.axes[2].size,
                    k = i % grid.axes[2].size;
        const double scale = states ? 1 / std::sqrt(states[point].theta) : 1;
        double centre[3] = {};
        for (int d = 0; d < 3 && states; ++d) centre[d] = states[point].velocity[d];
        const double y = (grid.axes[1].nodes[j] - centre[1]) * scale,
                     z = (grid.axes[2].nodes[k] - centre[2]) * scale,
                     weight = grid.axes[1].weights[j] * grid.axes[2].weights[k];
        double powers[3] = {}, largest = 0;
        for (int n = 0; n < grid.axes[0].size; ++n)
        {
            const double value = values[point * grid.size() + n * grid.plane() + i % grid.plane()],
                         x = (grid.axes[0].nodes[n] - centre[0]) * scale,
                         term = weight * grid.axes[0].weights[n] * value;
            powers[0] += term;
            powers[1] += term * x;
            powers[2] += term * x * x;
            largest = std::fmax(largest, std::fabs(value));
        }
        out[i] = {{powers[0], powers[1], powers[0] * y, grid.axes[2].folded ? 0 : powers[0] * z,
                   powers[2] + powers[0] * (y * y + z * z)},
                  largest};
    }
};

// Along z, for each y.
struct SumLines
{
    int count;
    const PartialSums* in;
    PartialSums* out;

    DGFS_DEVICE void operator()(Index i) const { out[i] = PartialSums::of(in + i * count, count); }
};

// The state of each row, and its Maxwellian. One index is one axis of one row.
struct FitMaxwellian
{
    GridView grid;
    const PartialSums* lines;
    RowState* states;
    double* factors;

    DGFS_DEVICE void operator()(Index i) const
    {
        const PartialSums sums =
            PartialSums::of(lines + i / 3 * grid.axes[1].size, grid.axes[1].size);
        RowState state{};
        state.density = sums.invariants[0];
        const double inverse = state.density == 0 ? 0 : 1 / state.density;
        state.theta = sums.invariants[4] * inverse / 3;
        for (int d = 0; d < 3; ++d)
        {
            const double u = sums.invariants[d + 1] * inverse;
            state.theta -= u * u / 3;
            state.velocity[d] = std::fmin(std::fmax(u, -grid.fastest[d]), grid.fastest[d]);
        }
        state.theta = std::fmin(std::fmax(state.theta, grid.leastTheta), grid.largestTheta);
        state.unit = sums.largest > 1e-100 && sums.largest < 1e100
                         ? std::ldexp(1.0, std::ilogb(sums.largest))
                         : 1;

        matchGaussian(grid.axes[i % 3], state.velocity[i % 3], state.theta,
                      factors + i * grid.longest);
        if (i % 3 == 0) states[i / 3] = state;
    }
};

// (f - M) / unit
template <class T>
struct Departure
{
    GridView grid;
    const RowState* states;
    const double *factors, *f;
    T* out;

    DGFS_DEVICE void operator()(Index i) const
    {
        const GridPlace at(i, grid);
        out[i] =
            T((f[i] - states[at.point].density * at.shape(grid, factors)) / states[at.point].unit);
    }
};

// A matrix along one axis, which has `after` elements behind each of its own.
template <class T>
struct AxisProduct
{
    Index rows, columns, after;
    const T *matrix, *in;
    T* out;

    DGFS_DEVICE void operator()(Index i) const
    {
        const T *const row = matrix + i / after % rows * columns, *const line = in
                                                                                + i / (after * rows)
                                                                                      * columns
                                                                                      * after
                                                                                + i % after;
        T sum = 0;
        for (Index j = 0; j < columns; ++j) sum += row[j] * line[j * after];
        out[i] = sum;
    }
};

// The factors of M / unit on the modes' grid, each of a size that fits single precision.
template <class T>
struct FactorsToModes
{
    GridView grid;
    Index n;
    const T* matrices[3];
    const RowState* states;
    const double* factors;
    T* out;

    DGFS_DEVICE void operator()(Index i) const
    {
        const Index d = i / n % 3;
        const RowState& state = states[i / (3 * n)];
        double sum = 0;
        for (int j = 0; j < grid.axes[d].size; ++j)
            sum += matrices[d][i % n * grid.axes[d].size + j] * factors[i / n * grid.longest + j];
        out[i] = T(sum
                   * (d > 0 ? std::sqrt(2 * state.theta)
                            : state.density / (2 * state.theta * state.unit)));
    }
};

// Where the middle of a point's box lies in an array on the modes' grid.
DGFS_DEVICE Index middleOf(Index point, Index n)
{
    return point * n * n * n + n / 2 * (n * n + n + 1);
}

// Replaces f by the gain less the loss, without those of M with itself.
template <class T>
struct GainLessLoss
{
    GridView grid;
    Index n;
    double scale, leastShare;
    const RowState* states;
    const double* factors;
    const T *gain, *frequency, *backgroundFrequency;
    const T* backgroundOnModes;
    double* f;

    DGFS_DEVICE void operator()(Index i) const
    {
        const GridPlace at(i, grid);
        const RowState& state = states[at.point];
        const double departure = f[i] - state.density * at.shape(grid, factors);
        f[i] = scale * state.unit
               * (gain[i] * state.unit - frequency[i] * f[i]
                  - std::fmax(double(backgroundFrequency[i]),
                              leastFrequency(leastShare, backgroundOnModes[middleOf(at.point, n)]))
                        * departure);
    }
};

// One index is one row.
template <class T>
struct FindCorrection
{
    GridView grid;
    Index n;
    double scale;
    const PartialSums* lines;
    const double* factors;
    const T* backgroundFrequency; // on the modes' grid
    RowState* states;

    DGFS_DEVICE void operator()(Index i) const
    {
        RowState& state = states[i];
        const PartialSums defect =
            PartialSums::of(lines + i * grid.axes[1].size, grid.axes[1].size);
        PowerMeans means[3];
        for (int d = 0; d < 3; ++d)
            means[d] = powerMeans(grid.axes[d], factors + (3 * i + d) * grid.longest,
                                  state.velocity[d], std::sqrt(state.theta));
        matchInvariants(means, defect.invariants, state.correction);
        state.defect = std::fabs(defect.invariants[0]);
        state.rate = scale * state.unit * state.density * backgroundFrequency[middleOf(i, n)];
    }
};

struct Conserve
{
    GridView grid;
    const RowState* states;
    const double* factors;
    double* q;

    DGFS_DEVICE void operator()(Index i) const
    {
        const GridPlace at(i, grid);
        const RowState& state = states[at.point];
        const double scale = 1 / std::sqrt(state.theta);
        double polynomial = state.correction[0];
        for (int d = 0; d < 3; ++d)
        {
            const double x = (grid.axes[d].nodes[at.along[d]] - state.velocity[d]) * scale;
            polynomial += x * (state.correction[d + 1] + state.correction[4] * x);
        }
        q[i] -= at.shape(grid, factors) * polynomial;
    }
};

} // namespace dgfs::device
