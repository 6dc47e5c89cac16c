// The transforms of LineTransforms on one line whose length is known at compile time: RealFft,
// with stand-ins for its arrays that load and store the line in memory.
//
// Highway includes this once for each instruction set.
#if defined(DGFS_UNROLLED_LINE_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef DGFS_UNROLLED_LINE_INL
#undef DGFS_UNROLLED_LINE_INL
#else
#define DGFS_UNROLLED_LINE_INL
#endif

#include "collision/cpu/LineTransforms.H"
#include "collision/cpu/RealFft-inl.H"

HWY_BEFORE_NAMESPACE();

namespace dgfs::HWY_NAMESPACE
{
using std::size_t;

// A line that stores x (x + across along) - less for each x that it is given.
template <class T, bool WithBackground>
class SquaresOut
{
public:
    using D = hn::ScalableTag<T>;
    using V = hn::Vec<D>;

    HWY_INLINE SquaresOut(const T* across, const T* along, const T* less, T* out)
        : across_(WithBackground ? hn::Load(D(), across) : hn::Zero(D())), along_(along),
          less_(less), out_(out)
    {
    }

    HWY_INLINE SquaresOut operator[](size_t j) const
    {
        SquaresOut element = *this;
        element.at_ = j * hn::MaxLanes(D());
        return element;
    }

    // NOLINTNEXTLINE(misc-unconventional-assign-operator)
    HWY_INLINE void operator=(V x) const
    {
        const D d;
        const V other = WithBackground ? hn::MulAdd(across_, hn::Load(d, along_ + at_), x) : x;
        hn::Store(hn::MulSub(x, other, hn::Load(d, less_ + at_)), d, out_ + at_);
    }

private:
    V across_;
    const T *along_, *less_;
    T* out_;
    size_t at_ = 0;
};

template <class T, int N>
struct UnrolledLine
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

    // A shift's two factors of each k are equal in its even part, and opposite in its odd part.
    template <bool Odd>
    struct ShiftedModesIn
    {
        const T *slots, *factors;

        HWY_INLINE Complex operator[](size_t k) const
        {
            const D d;
            const V factor = hn::Set(d, factors[k]), re = hn::Load(d, slots + k * lanes) * factor;
            if (k == 0 || k == half) return {re, hn::Zero(d)};
            const V im = hn::Load(d, slots + (half + k) * lanes) * factor;
            return Odd ? Complex{im, RealFft<T>::negative(re)} : Complex{re, im};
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

    struct FilteredTarget
    {
        T *re, *im;
        const T* filter;
        bool paired;

        // NOLINTNEXTLINE(misc-unconventional-assign-operator)
        HWY_INLINE void operator=(Complex value) const
        {
            const D d;
            const V factor = hn::Load(d, filter);
            hn::Store(hn::MulAdd(value.re, factor, hn::Load(d, re)), d, re);
            if (paired) hn::Store(hn::MulAdd(value.im, factor, hn::Load(d, im)), d, im);
        }
    };

    struct FilteredOut
    {
        T* sum;
        const T* filter;

        HWY_INLINE FilteredTarget operator[](size_t k) const
        {
            return {sum + k * lanes, sum + (half + k) * lanes, filter + k * lanes,
                    k > 0 && k < half};
        }
    };

    template <bool Odd>
    static HWY_NOINLINE HWY_FLATTEN void shift(const T* in, const T* factors, T* out, size_t stride,
                                               const LineTransforms<T>&)
    {
        RealFft<T>::template synthesise<N>(ShiftedModesIn<Odd>{in, factors},
                                           ValuesOut{out, stride});
    }

    static HWY_NOINLINE HWY_FLATTEN void addFiltered(const T* in, const T* filter, T* sum,
                                                     const LineTransforms<T>&)
    {
        RealFft<T>::template analyse<N>(ValuesIn{in}, FilteredOut{sum, filter});
    }

    template <bool WithBackground, bool Odd>
    static HWY_NOINLINE HWY_FLATTEN void square(const T* in, const T* factors, const T* across,
                                                const T* along, const T* less, T* out,
                                                const LineTransforms<T>&)
    {
        RealFft<T>::template synthesise<N>(ShiftedModesIn<Odd>{in, factors},
                                           SquaresOut<T, WithBackground>(across, along, less, out));
    }

    static HWY_NOINLINE HWY_FLATTEN void synthesise(const T* in, bool swapped, const T* factors,
                                                    T* out, size_t stride, const LineTransforms<T>&)
    {
        const T* const second = in + half * lanes;
        RealFft<T>::template synthesise<N>(
            ModesIn{in, swapped ? second : in, swapped ? in : second, factors},
            ValuesOut{out, stride});
    }

    static HWY_NOINLINE HWY_FLATTEN void analyse(const T* in, bool swapped, T* out, size_t stride,
                                                 const LineTransforms<T>&)
    {
        T* const second = out + half * stride;
        RealFft<T>::template analyse<N>(
            ValuesIn{in}, ModesOut{out, swapped ? second : out, swapped ? out : second, stride});
    }
};

} // namespace dgfs::HWY_NAMESPACE

HWY_AFTER_NAMESPACE();

#endif
