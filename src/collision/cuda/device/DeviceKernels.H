// The element-wise work of the CUDA back end. Each kernel is a functor of one index, so that the
// same bodies run on the device and, for the tests, on the host.
//
// A real array has N^3 values. A spectrum has N x N x (N/2 + 1), the last axis halved, as cuFFT
// keeps it. Arrays of several points, and of several directions for each, lie one after another
// without gaps.
#pragma once

#include "simd/HostAndDevice.H"

#include <cmath>
#include <cstddef>

namespace dgfs::device
{

using Index = unsigned; // batches are sized so that no array has 2^31 elements

template <class T>
struct alignas(2 * sizeof(T)) Complex
{
    T re, im;

    DGFS_DEVICE Complex operator*(Complex z) const
    {
        return {re * z.re - im * z.im, re * z.im + im * z.re};
    }

    DGFS_DEVICE Complex operator*(T x) const { return {re * x, im * x}; }

    DGFS_DEVICE Complex operator+(Complex z) const { return {re + z.re, im + z.im}; }

    DGFS_DEVICE Complex conjugate() const { return {re, -im}; }
};

// An element of a batch of arrays whose last axis has this depth.
struct Place
{
    DGFS_DEVICE Place(Index i, Index n, Index depth)
        : size(n * n * depth), point(i / size), offset(i - point * size), x(offset / (n * depth)),
          y(offset / depth % n), z(offset % depth)
    {
    }

    Index size, point, offset, x, y, z;
};

DGFS_DEVICE int waveOf(Index slot, Index n)
{
    return 2 * slot <= n ? int(slot) : int(slot) - int(n);
}

DGFS_DEVICE int squaredWave(const Place& at, Index n)
{
    const int x = waveOf(at.x, n), y = waveOf(at.y, n), z = int(at.z);
    return x * x + y * y + z * z;
}

// M from its three factors.
template <class T>
struct OuterProduct
{
    Index n;
    const T* factors;
    T* values;

    DGFS_DEVICE void operator()(Index i) const
    {
        const Place at(i, n, n);
        const T* const m = factors + at.point * 3 * n;
        values[i] = m[at.x] * m[n + at.y] * m[2 * n + at.z];
    }
};

template <class T>
struct RadialFilter
{
    Index n;
    const T* filter; // by the squared wave number
    const Complex<T>* in;
    Complex<T>* out;

    DGFS_DEVICE void operator()(Index i) const
    {
        out[i] = in[i] * filter[squaredWave(Place(i, n, n / 2 + 1), n)];
    }
};

// The spectra of f(c + s) and f(c - s) for a group of directions: [point][direction][sign].
template <class T>
struct ShiftSpectra
{
    Index n, directions;
    const Complex<T>* phases; // [direction][axis][slot], each with its 1 / N
    const Complex<T>* in;
    Complex<T>* out;

    DGFS_DEVICE void operator()(Index i) const
    {
        const Place at(i, n, n / 2 + 1);
        const Complex<T> value = in[i];
        Index target = 2 * at.point * directions * at.size + at.offset;
        for (Index d = 0; d < directions; ++d, target += 2 * at.size)
        {
            const Complex<T>* const axes = phases + d * 3 * n;
            const Complex<T> phase = axes[at.x] * axes[n + at.y] * axes[2 * n + at.z];
            out[target] = value * phase;
            out[target + at.size] = value * phase.conjugate();
        }
    }
};

// The same shifts of M's factors, as circular convolutions: [point][direction][sign][axis][N].
template <class T>
struct ShiftFactors
{
    Index n, directions;
    const T* stencils; // [direction][axis][N]
    const T* factors;
    T* out;

    DGFS_DEVICE void operator()(Index i) const
    {
        const Index j = i % n, axis = i / n % 3, minus = i / (3 * n) % 2,
                    direction = i / (6 * n) % directions, point = i / (6 * n * directions);
        const T *const stencil = stencils + (direction * 3 + axis) * n, *const factor =
                                                                            factors
                                                                            + (point * 3 + axis)
                                                                                  * n;
        T sum = 0;
        for (Index k = 0; k < n; ++k)
            sum += factor[k] * stencil[(minus != 0 ? k + n - j : j + n - k) % n];
        out[i] = sum;
    }
};

// The weighted products f(c + s) g(c - s), made even in s. With `separate`, one array for each
// direction; otherwise their sum, which starts anew with `first`.
template <class T>
struct Products
{
    Index n, directions;
    bool separate, first;
    const T *weights, *f, *g, *background; // the last two may be null
    T* out;

    DGFS_DEVICE void operator()(Index i) const
    {
        const Place at(i, n, n);
        T sum = separate || first ? 0 : out[i];
        for (Index d = 0; d < directions; ++d)
        {
            const Index term = at.point * directions + d, plus = 2 * term * at.size + at.offset,
                        minus = plus + at.size;
            const T ahead = f[plus], behind = f[minus];
            T product = g ? (ahead * g[minus] + behind * g[plus]) / 2 : ahead * behind;
            if (background)
            {
                const T* const m = background + term * 6 * n;
                product += behind * m[at.x] * m[n + at.y] * m[2 * n + at.z]
                           + ahead * m[3 * n + at.x] * m[4 * n + at.y] * m[5 * n + at.z];
            }
            if (separate) out[term * at.size + at.offset] = weights[d] * product;
            sum += weights[d] * product;
        }
        if (!separate) out[i] = sum;
    }
};

// Adds the filtered spectra of the products to the sum, which starts anew with `first`. The angular
// part of the filter is computed here, so only radial tables are kept.
template <class T>
struct FilterGain
{
    Index n, directions, waves; // directions is 1 for a kernel that does not depend on angle
    int angularDegree;
    bool first;
    const T *filters, *units; // [degree / 2][squared wave number], and [direction][axis]
    const Complex<T>* in;
    Complex<T>* sum;

    DGFS_DEVICE void operator()(Index i) const
    {
        const Place at(i, n, n / 2 + 1);
        const int k2 = squaredWave(at, n);
        Complex<T> total = first ? Complex<T>{0, 0} : sum[i];
        for (Index d = 0; d < directions; ++d)
            total = total
                    + in[(at.point * directions + d) * at.size + at.offset]
                          * (filters[k2]
                             + (angularDegree > 0 && k2 > 0 ? angular(at, k2, units + 3 * d) : 0));
        sum[i] = total;
    }

    // A Nyquist slot takes the mean over its two signs.
    DGFS_DEVICE T angular(const Place& at, int k2, const T* unit) const
    {
        const int nyquist =
            (2 * at.x == n ? 1 : 0) | (2 * at.y == n ? 2 : 0) | (2 * at.z == n ? 4 : 0);
        const T scale = 1 / std::sqrt(T(k2)), x = T(waveOf(at.x, n)) * unit[0],
                y = T(waveOf(at.y, n)) * unit[1], z = T(at.z) * unit[2];
        T total = 0, count = 0;
        for (int flips = nyquist;; flips = (flips - 1) & nyquist)
        {
            const T cosine = scale
                             * (((flips & 1) != 0 ? -x : x) + ((flips & 2) != 0 ? -y : y)
                                + ((flips & 4) != 0 ? -z : z));
            T lower = 1, legendre = cosine;
            for (int l = 2; l <= angularDegree; ++l)
            {
                const T next = (T(2 * l - 1) * cosine * legendre - T(l - 1) * lower) / T(l);
                lower = legendre;
                legendre = next;
                if (l % 2 == 0) total += filters[l / 2 * waves + k2] * legendre;
            }
            count += 1;
            if (flips == 0) return total / count;
        }
    }
};

} // namespace dgfs::device
