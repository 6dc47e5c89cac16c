// Real Fourier transforms of a length known at compile time, unrolled into straight-line code, on
// vectors whose lanes are independent lines. Powers of two go by split radix, odd lengths by the
// direct sum, and their products by the prime-factor algorithm, which needs no twiddle factors.
//
//     analysis:   A_k = sum over j of x_j exp(-2 pi i j k / N),          k = 0 .. N/2
//     synthesis:  x_j = sum over k of Re(A_k exp(2 pi i j k / N))
//
// Highway includes this once for each instruction set.
#if defined(DGFS_REAL_FFT_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef DGFS_REAL_FFT_INL
#undef DGFS_REAL_FFT_INL
#else
#define DGFS_REAL_FFT_INL
#endif

#include <hwy/highway.h>

#include <cmath>

HWY_BEFORE_NAMESPACE();

namespace dgfs::HWY_NAMESPACE
{
namespace hn = hwy::HWY_NAMESPACE;

// After unrolling, every index and angle below is a constant, and every branch is decided.
#define DGFS_UNROLLED _Pragma("GCC unroll 64")

template <class T>
struct RealFft
{
    using D = hn::ScalableTag<T>;
    using V = hn::Vec<D>;

    struct Complex
    {
        V re, im;
    };

    static HWY_INLINE V cosine(int k, int n) { return hn::Set(D(), T(std::cos(2 * M_PI * k / n))); }

    static HWY_INLINE V sine(int k, int n) { return hn::Set(D(), T(std::sin(2 * M_PI * k / n))); }

    static HWY_INLINE Complex conjugate(Complex z) { return {z.re, hn::Neg(z.im)}; }

    // z exp(2 pi i k / n)
    static HWY_INLINE Complex rotate(Complex z, int k, int n)
    {
        if (k == 0) return z;
        if (8 * k == n) return {(z.re - z.im) * cosine(1, 8), (z.re + z.im) * cosine(1, 8)};
        if (8 * k == -n) return {(z.re + z.im) * cosine(1, 8), (z.im - z.re) * cosine(1, 8)};
        return {z.re * cosine(k, n) - z.im * sine(k, n), z.re * sine(k, n) + z.im * cosine(k, n)};
    }

    // Any of the N coefficients, from the N/2 + 1 that are kept.
    template <int N, class In>
    static HWY_INLINE Complex get(In a, int k)
    {
        return 2 * k <= N ? a[k] : conjugate(a[N - k]);
    }

    template <int N, class Out>
    static HWY_INLINE void put(Out a, int k, Complex z)
    {
        a[2 * k <= N ? k : N - k] = 2 * k <= N ? z : conjugate(z);
    }

    // y_j = sum over k of x[k Stride] exp(Sign 2 pi i j k / N), for a power of two.
    template <int N, int Sign, int Stride = 1>
    static HWY_INLINE void complexDft(const Complex* x, Complex* y)
    {
        if constexpr (N == 1)
        {
            y[0] = x[0];
        }
        else
        {
            complexDft<N / 2, Sign, 2 * Stride>(x, y);
            complexDft<N / 2, Sign, 2 * Stride>(x + Stride, y + N / 2);
            DGFS_UNROLLED
            for (int j = 0; j < N / 2; ++j)
            {
                const bool quarterTurn = 4 * j >= N;
                const Complex e = y[j],
                              o = rotate(y[j + N / 2], Sign * (quarterTurn ? j - N / 4 : j), N);
                const int plus = quarterTurn && Sign < 0 ? j + N / 2 : j, minus = plus ^ (N / 2);
                y[plus] = quarterTurn ? Complex{e.re - o.im, e.im + o.re}
                                      : Complex{e.re + o.re, e.im + o.im};
                y[minus] = quarterTurn ? Complex{e.re + o.im, e.im - o.re}
                                       : Complex{e.re - o.re, e.im - o.im};
            }
        }
    }

    // In and Out are arrays, or stand-ins that load and store each element only when its turn
    // comes, which halves the spills of registers.
    template <int N, class In, class Out>
    static HWY_INLINE void synthesise(In a, Out x)
    {
        constexpr int twos = N & -N, odd = N / twos;
        if constexpr (N == 2)
        {
            x[0] = a[0].re + a[1].re;
            x[1] = a[0].re - a[1].re;
        }
        else if constexpr (twos == 1)
        {
            x[0] = a[0].re;
            DGFS_UNROLLED
            for (int j = 1; j <= N / 2; ++j)
            {
                V c = a[0].re + a[1].re * cosine(j, N), s = a[1].im * sine(j, N);
                DGFS_UNROLLED
                for (int k = 2; k <= N / 2; ++k)
                {
                    c = c + a[k].re * cosine(j * k % N, N);
                    s = s + a[k].im * sine(j * k % N, N);
                }
                x[0] = x[0] + a[j].re;
                x[j] = c - s;
                x[N - j] = c + s;
            }
        }
        else if constexpr (odd == 1)
        {
            Complex evens[N / 4 + 1], odds[N / 4], z[N / 4];
            V e[N / 2];
            DGFS_UNROLLED
            for (int k = 0; k <= N / 2; k += 2) evens[k / 2] = a[k];
            synthesise<N / 2>(evens, e);
            DGFS_UNROLLED
            for (int k = 0; k < N / 4; ++k) odds[k] = get<N>(a, 4 * k + 1);
            complexDft<N / 4, 1>(odds, z);
            DGFS_UNROLLED
            for (int j = 0; j < N / 4; ++j)
            {
                const Complex t = rotate(z[j], j, N);
                x[j] = e[j] + t.re;
                x[j + N / 2] = e[j] - t.re;
                x[j + N / 4] = e[j + N / 4] - t.im;
                x[j + 3 * N / 4] = e[j + N / 4] + t.im;
            }
        }
        else
        {
            Complex line[twos], rows[odd / 2 + 1][twos], column[odd / 2 + 1];
            V first[twos], values[odd];
            DGFS_UNROLLED
            for (int row = 1; row <= odd / 2; ++row)
            {
                DGFS_UNROLLED
                for (int k = 0; k < twos; ++k) line[k] = get<N>(a, (twos * row + odd * k) % N);
                complexDft<twos, 1>(line, rows[row]);
            }
            DGFS_UNROLLED
            for (int k = 0; k <= N / 2; k += odd) line[k / odd] = a[k];
            synthesise<twos>(line, first);
            DGFS_UNROLLED
            for (int j = 0; j < twos; ++j)
            {
                column[0] = {first[j], first[j]};
                DGFS_UNROLLED
                for (int row = 1; row <= odd / 2; ++row) column[row] = rows[row][j];
                synthesise<odd>(column, values);
                DGFS_UNROLLED
                for (int i = j; i < N; i += twos) x[i] = values[i % odd];
            }
        }
    }

    template <int N, class In, class Out>
    static HWY_INLINE void analyse(In x, Out a)
    {
        constexpr int twos = N & -N, odd = N / twos;
        if constexpr (N == 2)
        {
            a[0] = Complex{x[0] + x[1], hn::Zero(D())};
            a[1] = Complex{x[0] - x[1], hn::Zero(D())};
        }
        else if constexpr (twos == 1)
        {
            a[0] = {x[0], hn::Zero(D())};
            DGFS_UNROLLED
            for (int k = 1; k <= N / 2; ++k)
            {
                a[0].re = a[0].re + (x[k] + x[N - k]);
                a[k] = {x[0] + (x[1] + x[N - 1]) * cosine(k, N), (x[N - 1] - x[1]) * sine(k, N)};
                DGFS_UNROLLED
                for (int j = 2; j <= N / 2; ++j)
                {
                    a[k].re = a[k].re + (x[j] + x[N - j]) * cosine(j * k % N, N);
                    a[k].im = a[k].im + (x[N - j] - x[j]) * sine(j * k % N, N);
                }
            }
        }
        else if constexpr (odd == 1)
        {
            Complex evens[N / 4 + 1], odds[N / 4], z[N / 4];
            V e[N / 2];
            DGFS_UNROLLED
            for (int j = 0; j < N / 4; ++j)
            {
                e[j] = x[j] + x[j + N / 2];
                e[j + N / 4] = x[j + N / 4] + x[j + 3 * N / 4];
                z[j] = rotate({x[j] - x[j + N / 2], x[j + 3 * N / 4] - x[j + N / 4]}, -j, N);
            }
            analyse<N / 2>(e, evens);
            DGFS_UNROLLED
            for (int k = 0; k <= N / 2; k += 2) a[k] = evens[k / 2];
            complexDft<N / 4, -1>(z, odds);
            DGFS_UNROLLED
            for (int k = 0; k < N / 4; ++k) put<N>(a, 4 * k + 1, odds[k]);
        }
        else
        {
            Complex line[twos], rows[odd / 2 + 1][twos], column[odd / 2 + 1];
            V first[twos], values[odd];
            DGFS_UNROLLED
            for (int j = 0; j < twos; ++j)
            {
                DGFS_UNROLLED
                for (int i = j; i < N; i += twos) values[i % odd] = x[i];
                analyse<odd>(values, column);
                first[j] = column[0].re;
                DGFS_UNROLLED
                for (int row = 1; row <= odd / 2; ++row) rows[row][j] = column[row];
            }
            analyse<twos>(first, line);
            DGFS_UNROLLED
            for (int k = 0; k <= N / 2; k += odd) a[k] = line[k / odd];
            DGFS_UNROLLED
            for (int row = 1; row <= odd / 2; ++row)
            {
                complexDft<twos, -1>(rows[row], line);
                DGFS_UNROLLED
                for (int k = 0; k < twos; ++k) put<N>(a, (twos * row + odd * k) % N, line[k]);
            }
        }
    }
};

} // namespace dgfs::HWY_NAMESPACE

HWY_AFTER_NAMESPACE();

#endif
