#include "collision/cpu/LineTransforms.H"
#include "simd/AlignedVector.H"
#include "simd/InstructionSets.H"

#include <cmath>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "collision/cpu/LineTransforms.C"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "collision/cpu/UnrolledLine-inl.H"

HWY_BEFORE_NAMESPACE();

namespace dgfs::HWY_NAMESPACE
{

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

// What an UnrolledLine does in one go, from the plain transforms of any line.
template <class T>
struct StepwiseLine
{
    using D = hn::ScalableTag<T>;
    static constexpr size_t lanes = hn::MaxLanes(D());

    static T* scratch(const LineTransforms<T>& line)
    {
        thread_local AlignedVector<T> values;
        values.resize(line.size() * lanes);
        return values.data();
    }

    template <bool Odd>
    static void shift(const T* in, const T* factors, T* out, size_t stride,
                      const LineTransforms<T>& line)
    {
        line.synthesise(in, Odd, factors, out, stride);
    }

    template <bool WithBackground, bool Odd>
    static void square(const T* in, const T* factors, const T* across, const T* along,
                       const T* less, T* out, const LineTransforms<T>& line)
    {
        T* const values = scratch(line);
        line.synthesise(in, Odd, factors, values, lanes);
        const SquaresOut<T, WithBackground> squares(across, along, less, out);
        for (int j = 0; j < line.size(); ++j) squares[j] = hn::Load(D(), values + j * lanes);
    }

    static void addFiltered(const T* in, const T* filter, T* sum, const LineTransforms<T>& line)
    {
        const D d;
        T* const modes = scratch(line);
        line.analyse(in, false, modes, lanes);
        for (int slot = 0; slot < line.size(); ++slot, sum += lanes)
            hn::Store(hn::MulAdd(hn::Load(d, modes + slot * lanes),
                                 hn::Load(d, filter + line.wave(slot) * lanes), hn::Load(d, sum)),
                      d, sum);
    }
};

template <class T, typename LineTransforms<T>::Synthesis Synthesise>
void synthesiseSeries(const T* in, bool swapped, const T* factors, T* out, size_t stride,
                      const LineSeries& series, const LineTransforms<T>& line)
{
    for (int i = 0; i < series.count; ++i, in += series.inStep, out += series.outStep)
        Synthesise(in, swapped, factors, out, stride, line);
}

template <class T, class Line>
void shiftSeries(const T* in, std::array<const T*, 2> factors, std::array<T*, 2> out, size_t stride,
                 const LineSeries& series, const LineTransforms<T>& line)
{
    for (int i = 0; i < series.count; ++i, in += series.inStep)
    {
        Line::template shift<false>(in, factors[0], out[0] + i * series.outStep, stride, line);
        Line::template shift<true>(in, factors[1], out[1] + i * series.outStep, stride, line);
    }
}

template <class T, class Line>
void addFilteredSeries(const T* in, const T* filters, T* sum, const LineSeries& series,
                       const LineTransforms<T>& line)
{
    const size_t step = (line.size() / 2 + 1) * hn::Lanes(hn::ScalableTag<T>());
    for (int i = 0; i < series.count; ++i, in += series.inStep, sum += series.outStep)
        Line::addFiltered(in, filters + line.wave(i) * step, sum, line);
}

template <class T, typename LineTransforms<T>::Analysis Analyse>
void analyseSeries(const T* in, bool swapped, T* out, size_t stride, const LineSeries& series,
                   const LineTransforms<T>& line)
{
    for (int i = 0; i < series.count; ++i, in += series.inStep, out += series.outStep)
        Analyse(in, swapped, out, stride, line);
}

// Each square has all before it taken from it, so their signs alternate.
template <class T, class Line, bool WithBackground>
HWY_INLINE void chainSquares(const ShiftedPair<T>& pair, const T* to, T* out,
                             const LineTransforms<T>& line)
{
    const auto even = [&](int i, const T* less) HWY_ATTR
    {
        Line::template square<WithBackground, false>(
            pair.spectra[i], pair.factors[0], pair.across[i], pair.along[0], less, out, line);
    };
    const auto odd = [&](int i) HWY_ATTR
    {
        Line::template square<WithBackground, true>(pair.spectra[i], pair.factors[1],
                                                    pair.across[i], pair.along[1], out, out, line);
    };
    even(1, to);
    odd(1);
    odd(0);
    even(0, out);
}

template <class T, class Line>
void addSquares(const ShiftedPair<T>& pair, const T* to, T* out, const LineTransforms<T>& line)
{
    if (pair.along[0])
        chainSquares<T, Line, true>(pair, to, out, line);
    else
        chainSquares<T, Line, false>(pair, to, out, line);
}

template <class T>
using Routines = typename LineTransforms<T>::Routines;

template <class T, class Line, auto Synthesise, auto Analyse>
Routines<T> routinesOf()
{
    return {synthesiseSeries<T, Synthesise>, shiftSeries<T, Line>, analyseSeries<T, Analyse>,
            addFilteredSeries<T, Line>, addSquares<T, Line>};
}

template <class T, int N>
Routines<T> unrolled()
{
    // On the oldest processors, only the plain transforms repay their time to compile.
    using Plain = UnrolledLine<T, N>;
    using Line = std::conditional_t<HWY_TARGET == HWY_SSE4, StepwiseLine<T>, Plain>;
    return routinesOf<T, Line, Plain::synthesise, Plain::analyse>();
}

template <class T, int... Lengths>
Routines<T> chooseAmong([[maybe_unused]] int n)
{
    Routines<T> chosen =
        routinesOf<T, StepwiseLine<T>, synthesiseByMatrix<T>, analyseByMatrix<T>>();
    ((chosen = n == Lengths ? unrolled<T, Lengths>() : chosen), ...);
    return chosen;
}

template <class T>
Routines<T> choose(int n)
{
#if HWY_TARGET == HWY_SCALAR || HWY_TARGET == HWY_EMU128
    return chooseAmong<T>(n);
#else
    return chooseAmong<T, 8, 12, 14, 16, 18, 20, 24, 28, 32, 36, 40, 44, 48, 56, 64>(n);
#endif
}

Routines<double> chooseDouble(int n)
{
    return choose<double>(n);
}

Routines<float> chooseFloat(int n)
{
    return choose<float>(n);
}

} // namespace dgfs::HWY_NAMESPACE

HWY_AFTER_NAMESPACE();

#if HWY_ONCE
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
        routines_ = HWY_DYNAMIC_DISPATCH(chooseDouble)(n);
    else
        routines_ = HWY_DYNAMIC_DISPATCH(chooseFloat)(n);
}

template class LineTransforms<double>;
template class LineTransforms<float>;

} // namespace dgfs
#endif
