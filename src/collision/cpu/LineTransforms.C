#include "collision/cpu/LineTransforms.H"
#include "simd/InstructionSets.H"

#include <cmath>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "collision/cpu/LineTransforms.C"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "collision/cpu/RealFft-inl.H"

HWY_BEFORE_NAMESPACE();
namespace dgfs::HWY_NAMESPACE
{
using std::size_t;

template <class T, int N>
HWY_FLATTEN void synthesiseByFft(const T* in, bool swapped, const T* factors, T* HWY_RESTRICT out, size_t stride, const LineTransforms<T>&)
{
    const hn::ScalableTag<T> d;
    constexpr size_t lanes = hn::MaxLanes(d), half = N / 2;
    const T* const re = in + (swapped ? half * lanes : 0);
    const T* const im = in + (swapped ? 0 : half * lanes);

    typename RealFft<T>::Complex a[half + 1];
    typename RealFft<T>::V x[N];
    a[0] = {hn::Load(d, in) * hn::Set(d, factors[0]), hn::Zero(d)};
    a[half] = {hn::Load(d, in + half * lanes) * hn::Set(d, factors[half]), hn::Zero(d)};
    DGFS_UNROLLED
    for (size_t k = 1; k < half; ++k)
        a[k] = {hn::Load(d, re + k * lanes) * hn::Set(d, factors[k]), hn::Load(d, im + k * lanes) * hn::Set(d, factors[half + k])};
    RealFft<T>::template synthesise<N>(a, x);
    DGFS_UNROLLED
    for (size_t j = 0; j < N; ++j) hn::Store(x[j], d, out + j * stride);
}

template <class T, int N>
HWY_FLATTEN void analyseByFft(const T* in, bool swapped, T* HWY_RESTRICT out, size_t stride, const LineTransforms<T>&)
{
    const hn::ScalableTag<T> d;
    constexpr size_t lanes = hn::MaxLanes(d), half = N / 2;
    T* const re = out + (swapped ? half * stride : 0);
    T* const im = out + (swapped ? 0 : half * stride);

    typename RealFft<T>::Complex a[half + 1];
    typename RealFft<T>::V x[N];
    DGFS_UNROLLED
    for (size_t j = 0; j < N; ++j) x[j] = hn::Load(d, in + j * lanes);
    RealFft<T>::template analyse<N>(x, a);
    hn::Store(a[0].re, d, out);
    hn::Store(a[half].re, d, out + half * stride);
    DGFS_UNROLLED
    for (size_t k = 1; k < half; ++k)
    {
        hn::Store(a[k].re, d, re + k * stride);
        hn::Store(a[k].im, d, im + k * stride);
    }
}

template <class T>
void synthesiseByMatrix(const T* in, bool swapped, const T* factors, T* HWY_RESTRICT out, size_t stride, const LineTransforms<T>& line)
{
    const hn::ScalableTag<T> d;
    const int n = line.size();
    for (int j = 0; j < n; ++j) hn::Store(hn::Zero(d), d, out + j * stride);
    for (int slot = 0; slot < n; ++slot)
    {
        const auto a = hn::Load(d, in + (swapped ? line.partner(slot) : slot) * hn::Lanes(d)) * hn::Set(d, factors[slot]);
        for (int j = 0; j < n; ++j)
            hn::Store(hn::MulAdd(a, hn::Set(d, line.basis(slot, j)), hn::Load(d, out + j * stride)), d, out + j * stride);
    }
}

template <class T>
void analyseByMatrix(const T* in, bool swapped, T* HWY_RESTRICT out, size_t stride, const LineTransforms<T>& line)
{
    const hn::ScalableTag<T> d;
    for (int slot = 0; slot < line.size(); ++slot)
    {
        auto sum = hn::Zero(d);
        for (int j = 0; j < line.size(); ++j) sum = hn::MulAdd(hn::Load(d, in + j * hn::Lanes(d)), hn::Set(d, line.basis(slot, j)), sum);
        hn::Store(sum, d, out + (swapped ? line.partner(slot) : slot) * stride);
    }
}

template <class T> using Pair = std::pair<typename LineTransforms<T>::Synthesis, typename LineTransforms<T>::Analysis>;

template <class T, int... Lengths> Pair<T> chooseAmong([[maybe_unused]] int n)
{
    Pair<T> chosen{synthesiseByMatrix<T>, analyseByMatrix<T>};
    ((chosen = n == Lengths ? Pair<T>{synthesiseByFft<T, Lengths>, analyseByFft<T, Lengths>} : chosen), ...);
    return chosen;
}

template <class T> Pair<T> choose(int n)
{
#if HWY_TARGET == HWY_SCALAR || HWY_TARGET == HWY_EMU128
    return chooseAmong<T>(n);
#else
    return chooseAmong<T, 8, 12, 14, 16, 18, 20, 24, 28, 32, 36, 40, 44, 48, 56, 64>(n);
#endif
}

Pair<double> chooseDouble(int n) { return choose<double>(n); }
Pair<float> chooseFloat(int n) { return choose<float>(n); }

} // namespace dgfs::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
#include <tuple>

namespace dgfs
{
HWY_EXPORT(chooseDouble);
HWY_EXPORT(chooseFloat);

template <class T> LineTransforms<T>::LineTransforms(int n) : n_(n)
{
    for (int slot = 0; slot < n; ++slot)
    {
        for (int j = 0; j < n; ++j)
        {
            const double angle = 2 * M_PI * (j * wave(slot) % n) / n;
            basis_.push_back(T(slot <= n / 2 ? std::cos(angle) : -std::sin(angle)));
        }
    }
    if constexpr (std::is_same_v<T, double>)
        std::tie(synthesis_, analysis_) = HWY_DYNAMIC_DISPATCH(chooseDouble)(n);
    else
        std::tie(synthesis_, analysis_) = HWY_DYNAMIC_DISPATCH(chooseFloat)(n);
}

template class LineTransforms<double>;
template class LineTransforms<float>;

} // namespace dgfs
#endif
