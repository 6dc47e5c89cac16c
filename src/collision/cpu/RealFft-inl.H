// Real Fourier transforms of a length known at compile time, unrolled into straight-line code, on
// vectors whose lanes are independent lines. Odd lengths go by the direct sum, and a power of two
// times an odd length by the prime-factor algorithm, which needs no twiddle factors. Where that
// would not fit 16 registers, and for powers of two, a step of radix 4 comes first.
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

    // Unlike hn::Neg, this merges into the sums that use it.
    static HWY_INLINE V negative(V v) { return v * hn::Set(D(), T(-1)); }

    static HWY_INLINE Complex conjugate(Complex z) { return {z.re, negative(z.im)}; }

    static constexpr bool byRadix4(int n) { return n == 8 || n % 16 == 0; }

    // z exp(2 pi i k / n). The cosine comes last, so that it fuses with the sums that follow.
    static HWY_INLINE Complex rotate(Complex z, int k, int n)
    {
        if (k == 0) return z;
        if (8 * k == n) return {(z.re - z.im) * cosine(1, 8), (z.re + z.im) * cosine(1, 8)};
        if (8 * k == -n) return {(z.re + z.im) * cosine(1, 8), (z.im - z.re) * cosine(1, 8)};
        if (4 * k == n) return {negative(z.im), z.re};
        if (4 * k == -n) return {z.im, negative(z.re)};
        const V tangent = hn::Set(D(), T(std::tan(2 * M_PI * k / n)));
        return {(z.re - z.im * tangent) * cosine(k, n), (z.im + z.re * tangent) * cosine(k, n)};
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
        else if constexpr (N == 4)
        {
            const V sum = a[0].re + a[2].re, difference = a[0].re - a[2].re;
            x[0] = sum + a[1].re;
            x[1] = difference - a[1].im;
            x[2] = sum - a[1].re;
            x[3] = difference + a[1].im;
        }
        else if constexpr (byRadix4(N))
        {
            // With k = M m + row, the points j = 4 i + q of each q are a transform of length M.
            constexpr int M = N / 4;
            Complex line[4], rows[M / 2][4], column[M / 2 + 1];
            V first[4], values[M];
            DGFS_UNROLLED
            for (int row = 1; row < M / 2; ++row)
            {
                DGFS_UNROLLED
                for (int m = 0; m < 4; ++m) line[m] = get<N>(a, M * m + row);
                complexDft<4, 1>(line, rows[row]);
            }
            DGFS_UNROLLED
            for (int m = 0; m <= 2; ++m) line[m] = a[M * m];
            synthesise<4>(line, first);
            const Complex u = a[M / 2], w = a[3 * M / 2];
            const V re = u.re - w.re, im = u.im + w.im;
            const V last[4] = {u.re + w.re, (re - im) * cosine(1, 8), w.im - u.im,
                               (re + im) * cosine(3, 8)};
            DGFS_UNROLLED
            for (int q = 0; q < 4; ++q)
            {
                column[0] = {first[q], first[q]};
                column[M / 2] = {last[q], last[q]};
                DGFS_UNROLLED
                for (int row = 1; row < M / 2; ++row)
                    column[row] = rotate(rows[row][q], row * q, N);
                synthesise<M>(column, values);
                DGFS_UNROLLED
                for (int i = 0; i < M; ++i) x[4 * i + q] = values[i];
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
        else if constexpr (N == 4)
        {
            const V evens = x[0] + x[2], odds = x[1] + x[3];
            a[0] = Complex{evens + odds, hn::Zero(D())};
            a[1] = Complex{x[0] - x[2], x[3] - x[1]};
            a[2] = Complex{evens - odds, hn::Zero(D())};
        }
        else if constexpr (byRadix4(N))
        {
            constexpr int M = N / 4;
            Complex line[4], rows[M / 2][4], column[M / 2 + 1];
            V first[4], last[4], values[M];
            DGFS_UNROLLED
            for (int q = 0; q < 4; ++q)
            {
                DGFS_UNROLLED
                for (int i = 0; i < M; ++i) values[i] = x[4 * i + q];
                analyse<M>(values, column);
                first[q] = column[0].re;
                last[q] = column[M / 2].re;
                DGFS_UNROLLED
                for (int row = 1; row < M / 2; ++row)
                    rows[row][q] = rotate(column[row], -row * q, N);
            }
            const V re = (last[1] - last[3]) * cosine(1, 8),
                    im = (last[1] + last[3]) * cosine(3, 8);
            a[M / 2] = Complex{last[0] + re, im - last[2]};
            a[3 * M / 2] = Complex{last[0] - re, im + last[2]};
            analyse<4>(first, line);
            DGFS_UNROLLED
            for (int m = 0; m <= 2; ++m) a[M * m] = line[m];
            DGFS_UNROLLED
            for (int row = 1; row < M / 2; ++row)
            {
                complexDft<4, -1>(rows[row], line);
                DGFS_UNROLLED
                for (int m = 0; m < 4; ++m) put<N>(a, M * m + row, line[m]);
            }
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
