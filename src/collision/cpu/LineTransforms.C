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

// Lines in memory, as the arrays that RealFft reads and writes.
template <class T, int N>
struct Line
{
    using D = hn::ScalableTag<T>;
    using V = hn::Vec<D>;
    using Complex = typename RealFft<T>::Complex;
    static constexpr size_t lanes = hn::MaxLanes(D()), half = N / 2;

    struct ValuesIn
    {
        const T* values;

        HWY_INLINE V operator[](size_t j) const { return hn::Load(D(), values + j * lanes); }
    };

    struct ModesIn
    {
        const T *slots, *re, *im, *factors;

        HWY_INLINE Complex operator[](size_t k) const
        {
            const D d;
            if (k == 0 || k == half)
                return {hn::Load(d, slots + k * lanes) * hn::Set(d, factors[k]), hn::Zero(d)};
            return {hn::Load(d, re + k * lanes) * hn::Set(d, factors[k]),
                    hn::Load(d, im + k * lanes) * hn::Set(d, factors[half + k])};
        }
    };

    struct Target
    {
        T *re, *im;
        bool real;

        // NOLINTBEGIN(misc-unconventional-assign-operator)
        HWY_INLINE void operator=(V value) const { hn::Store(value, D(), re); }

        HWY_INLINE void operator=(Complex value) const
        {
            hn::Store(value.re, D(), re);
            if (!real) hn::Store(value.im, D(), im);
        }

        // NOLINTEND(misc-unconventional-assign-operator)
    };

    struct ValuesOut
    {
        T* values;
        size_t stride;

        HWY_INLINE Target operator[](size_t j) const
        {
            return {values + j * stride, nullptr, true};
        }
    };

    struct ModesOut
    {
        T *slots, *re, *im;
        size_t stride;

        HWY_INLINE Target operator[](size_t k) const
        {
            const bool real = k == 0 || k == half;
            return {(real ? slots : re) + k * stride, im + k * stride, real};
        }
    };

    static HWY_FLATTEN void synthesise(const T* in, bool swapped, const T* factors, T* out,
                                       size_t stride, const LineTransforms<T>&)
    {
        const T* const second = in + half * lanes;
        RealFft<T>::template synthesise<N>(
            ModesIn{in, swapped ? second : in, swapped ? in : second, factors},
            ValuesOut{out, stride});
    }

    static HWY_FLATTEN void analyse(const T* in, bool swapped, T* out, size_t stride,
                                    const LineTransforms<T>&)
    {
        T* const second = out + half * stride;
        RealFft<T>::template analyse<N>(
            ValuesIn{in}, ModesOut{out, swapped ? second : out, swapped ? out : second, stride});
    }
};

template <class T>
void synthesiseByMatrix(const T* in, bool swapped, const T* factors, T* HWY_RESTRICT out,
                        size_t stride, const LineTransforms<T>& line)
{
    const hn::ScalableTag<T> d;
    const int n = line.size();
    for (int j = 0; j < n; ++j) hn::Store(hn::Zero(d), d, out + j * stride);
    for (int slot = 0; slot < n; ++slot)
    {
        const auto a = hn::Load(d, in + (swapped ? line.partner(slot) : slot) * hn::Lanes(d))
                       * hn::Set(d, factors[slot]);
        for (int j = 0; j < n; ++j)
            hn::Store(hn::MulAdd(a, hn::Set(d, line.basis(slot, j)), hn::Load(d, out + j * stride)),
                      d, out + j * stride);
    }
}

template <class T>
void analyseByMatrix(const T* in, bool swapped, T* HWY_RESTRICT out, size_t stride,
                     const LineTransforms<T>& line)
{
    const hn::ScalableTag<T> d;
    for (int slot = 0; slot < line.size(); ++slot)
    {
        auto sum = hn::Zero(d);
        for (int j = 0; j < line.size(); ++j)
            sum = hn::MulAdd(hn::Load(d, in + j * hn::Lanes(d)), hn::Set(d, line.basis(slot, j)),
                             sum);
        hn::Store(sum, d, out + (swapped ? line.partner(slot) : slot) * stride);
    }
}

template <class T>
using Pair = std::pair<typename LineTransforms<T>::Synthesis, typename LineTransforms<T>::Analysis>;

template <class T, int... Lengths>
Pair<T> chooseAmong([[maybe_unused]] int n)
{
    Pair<T> chosen{synthesiseByMatrix<T>, analyseByMatrix<T>};
    ((chosen =
          n == Lengths ? Pair<T>{Line<T, Lengths>::synthesise, Line<T, Lengths>::analyse} : chosen),
     ...);
    return chosen;
}

template <class T>
Pair<T> choose(int n)
{
#if HWY_TARGET == HWY_SCALAR || HWY_TARGET == HWY_EMU128
    return chooseAmong<T>(n);
#else
    return chooseAmong<T, 8, 12, 14, 16, 18, 20, 24, 28, 32, 36, 40, 44, 48, 56, 64>(n);
#endif
}

Pair<double> chooseDouble(int n)
{
    return choose<double>(n);
}

Pair<float> chooseFloat(int n)
{
    return choose<float>(n);
}

} // namespace dgfs::HWY_NAMESPACE

HWY_AFTER_NAMESPACE();

#if HWY_ONCE
#include <tuple>

namespace dgfs
{
HWY_EXPORT(chooseDouble);
HWY_EXPORT(chooseFloat);

template <class T>
LineTransforms<T>::LineTransforms(int n) : n_(n)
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
