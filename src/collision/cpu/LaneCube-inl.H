// N^3 numbers as lines of SIMD vectors. The layout (a; o, c) has the lanes along axis a, and keeps
// the vectors as [block of a][o][c]. Transforms run along c, so that the lanes never mix; a
// transposition brings the third axis out of the lanes. Padding holds finite numbers that never
// reach a result.
//
// Highway includes this once for each instruction set.
#if defined(DGFS_LANE_CUBE_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef DGFS_LANE_CUBE_INL
#undef DGFS_LANE_CUBE_INL
#else
#define DGFS_LANE_CUBE_INL
#endif

#include "simd/AlignedVector.H"

#include <hwy/highway.h>

#include <algorithm>

HWY_BEFORE_NAMESPACE();

namespace dgfs::HWY_NAMESPACE
{
namespace hn = hwy::HWY_NAMESPACE;

template <class T>
class LaneCube
{
public:
    using D = hn::ScalableTag<T>;
    using V = hn::Vec<D>;
    static constexpr std::size_t lanes = hn::MaxLanes(D());

    static int blocksOf(int n) { return roundUp(n, lanes) / int(lanes); }

    LaneCube() = default;

    // The spare vector of each line keeps columns from sharing a cache set.
    LaneCube(int n, int blocks)
        : lines_(roundUp(n, lanes)), pitch_((lines_ + 1) * lanes), values_(blocks * lines_ * pitch_)
    {
    }

    std::size_t pitch() const { return pitch_; }

    std::size_t blockStep() const { return lines_ * pitch_; }

    T* at(int block, std::size_t o, std::size_t c = 0)
    {
        return values_.data() + (block * lines_ + o) * pitch_ + c * lanes;
    }

    const T* at(int block, std::size_t o, std::size_t c = 0) const
    {
        return values_.data() + (block * lines_ + o) * pitch_ + c * lanes;
    }

    // Transposes the square of `lanes` contiguous vectors, and stores it or adds it, times the
    // weight.
    template <bool Add>
    static HWY_INLINE void transpose(const T* in, T* out, std::size_t stride, T weight = 1)
    {
        const D d;
        V v[lanes];
#pragma GCC unroll 16
        for (std::size_t i = 0; i < lanes; ++i) v[i] = hn::Load(d, in + i * lanes);
        transposeRegisters(v);
#pragma GCC unroll 16
        for (std::size_t i = 0; i < lanes; ++i)
            hn::Store(Add ? hn::MulAdd(v[i], hn::Set(d, weight), hn::Load(d, out + i * stride))
                          : v[i],
                      d, out + i * stride);
    }

    // Line o of (a; o, c) to line `target` of (c; o, a), for the given blocks of a and of c.
    void swapLanes(int o, int blocksOfA, int blocksOfC, LaneCube& result, int target) const
    {
        const std::size_t step = blockStep(), resultStep = result.blockStep();
        const T* const from = at(0, o);
        T* const to = result.at(0, target);
        for (int c = 0; c < blocksOfC; ++c)
            for (int a = 0; a < blocksOfA; ++a)
                transpose<false>(from + a * step + c * lanes * lanes,
                                 to + c * resultStep + a * lanes * lanes, lanes);
    }

private:
    static HWY_INLINE void transposeRegisters([[maybe_unused]] V (&v)[lanes])
    {
#if HWY_TARGET != HWY_SCALAR
        const D d;
        V w[lanes];
        if constexpr (lanes * sizeof(T) == 32)
        {
            // Within the halves, and then across them: the cheap shuffles of AVX2.
            constexpr std::size_t half = lanes / 2;
#pragma GCC unroll 2
            for (std::size_t width = 1; width < half; width *= 2)
            {
#pragma GCC unroll 8
                for (std::size_t i = 0; i < lanes; i += 2)
                {
                    const std::size_t from = i / half * half + i % half / 2;
                    w[i] = hn::InterleaveLower(d, v[from], v[from + half / 2]);
                    w[i + 1] = hn::InterleaveUpper(d, v[from], v[from + half / 2]);
                }
#pragma GCC unroll 8
                for (std::size_t i = 0; i < lanes; ++i) v[i] = w[i];
            }
#pragma GCC unroll 4
            for (std::size_t i = 0; i < half; ++i)
            {
                v[i] = hn::ConcatLowerLower(d, w[i + half], w[i]);
                v[i + half] = hn::ConcatUpperUpper(d, w[i + half], w[i]);
            }
        }
        else
        {
#pragma GCC unroll 4
            for (std::size_t width = 1; width < lanes; width *= 2)
            {
#pragma GCC unroll 8
                for (std::size_t i = 0; i < lanes / 2; ++i)
                {
                    w[i] = hn::ConcatEven(d, v[2 * i + 1], v[2 * i]);
                    w[i + lanes / 2] = hn::ConcatOdd(d, v[2 * i + 1], v[2 * i]);
                }
#pragma GCC unroll 16
                for (std::size_t i = 0; i < lanes; ++i) v[i] = w[i];
            }
        }
#endif
    }

    std::size_t lines_ = 0, pitch_ = 0;
    AlignedVector<T> values_;
};

} // namespace dgfs::HWY_NAMESPACE

HWY_AFTER_NAMESPACE();

#endif
