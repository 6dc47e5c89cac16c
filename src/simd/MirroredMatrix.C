#include "simd/MirroredMatrix.H"
#include "simd/AlignedVector.H"
#include "simd/InstructionSets.H"

#include <algorithm>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "simd/MirroredMatrix.C"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();

namespace dgfs::HWY_NAMESPACE
{
namespace hn = hwy::HWY_NAMESPACE;
using std::size_t;

// The product for a strip of columns two vectors wide. The second vector starts `gap` after the
// first, and overlaps it at the end of a row.
template <class D>
struct MirroredStrip
{
    static constexpr size_t lanes = hn::MaxLanes(D());

    const double* halves;
    size_t rows, inner, columns, gap;
    double* folded; // [inner / 2][even, odd][vector]

    HWY_INLINE void fold(const double* b) const
    {
        const D d;
        for (size_t k = 0; k < inner / 2; ++k)
        {
#pragma GCC unroll 2
            for (size_t j = 0; j < 2; ++j)
            {
                const auto low = hn::LoadU(d, b + k * columns + j * gap),
                           high = hn::LoadU(d, b + (inner - 1 - k) * columns + j * gap);
                hn::Store(low + high, d, folded + (4 * k + j) * lanes);
                hn::Store(low - high, d, folded + (4 * k + 2 + j) * lanes);
            }
        }
    }

    // Rows from `first` on, and their mirror images.
    template <size_t Rows>
    HWY_INLINE void multiply(size_t first, double* c) const
    {
        const D d;
        hn::Vec<D> sums[Rows * 4];
#pragma GCC unroll 12
        for (auto& sum : sums) sum = hn::Zero(d);
        const double* const factors = halves + first * inner;
        for (size_t k = 0; k < inner; k += 2)
        {
            add<Rows, 0>(factors + k, k, sums);
            add<Rows, 2>(factors + k + 1, k + 1, sums);
        }
#pragma GCC unroll 6
        for (size_t e = 0; e < 2 * Rows; ++e)
        {
            const size_t i = e / 2, j = e % 2;
            const auto even = sums[4 * i + j], odd = sums[4 * i + 2 + j];
            hn::StoreU(even + odd, d, c + (first + i) * columns + j * gap);
            hn::StoreU(even - odd, d, c + (rows - 1 - first - i) * columns + j * gap);
        }
    }

    template <size_t Rows, size_t Part>
    HWY_INLINE void add(const double* factors, size_t k, hn::Vec<D>* sums) const
    {
        const D d;
        const auto left = hn::Load(d, folded + 2 * k * lanes),
                   right = hn::Load(d, folded + (2 * k + 1) * lanes);
#pragma GCC unroll 3
        for (size_t i = 0; i < Rows; ++i)
        {
            const auto factor = hn::Set(d, factors[i * inner]);
            sums[4 * i + Part] = hn::MulAdd(factor, left, sums[4 * i + Part]);
            sums[4 * i + Part + 1] = hn::MulAdd(factor, right, sums[4 * i + Part + 1]);
        }
    }
};

template <class D>
HWY_FLATTEN void multiplyStrips(const double* halves, size_t rows, size_t inner, const double* b,
                                double* c, size_t columns, size_t count)
{
    constexpr size_t lanes = hn::MaxLanes(D());
    thread_local AlignedVector<double> folded;
    folded.resize(std::max(folded.size(), 2 * inner * lanes));
    MirroredStrip<D> strip{halves, rows, inner, columns, 0, folded.data()};
    for (size_t n = 0; n < count; ++n, b += inner * columns, c += rows * columns)
    {
        for (size_t column = 0; column < columns; column += 2 * lanes)
        {
            const size_t at = std::min(column, columns - lanes);
            strip.gap = std::min(lanes, columns - lanes - at);
            strip.fold(b + at);
            size_t i = 0;
            for (; i + 3 <= rows / 2; i += 3) strip.template multiply<3>(i, c + at);
            if (i + 2 == rows / 2) strip.template multiply<2>(i, c + at);
            if (i + 1 == rows / 2) strip.template multiply<1>(i, c + at);
        }
    }
}

void multiplyMirrored(const double* halves, size_t rows, size_t inner, const double* b, double* c,
                      size_t columns, size_t count)
{
    using Full = hn::ScalableTag<double>;
    using Half = hn::CappedTag<double, 4>;
    if (columns > hn::Lanes(Full()))
        multiplyStrips<Full>(halves, rows, inner, b, c, columns, count);
    else if (columns >= hn::Lanes(Half()))
        multiplyStrips<Half>(halves, rows, inner, b, c, columns, count);
    else
        multiplyStrips<hn::CappedTag<double, 1>>(halves, rows, inner, b, c, columns, count);
}

} // namespace dgfs::HWY_NAMESPACE

HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace dgfs
{
HWY_EXPORT(multiplyMirrored);

MirroredMatrix::MirroredMatrix(const std::vector<double>& entries, int rows, int inner)
    : rows_(rows), inner_(inner)
{
    for (int i = 0; i < rows / 2; ++i)
    {
        for (int k = 0; k < inner / 2; ++k)
        {
            const double low = entries[i * inner + k], high = entries[i * inner + inner - 1 - k];
            halves_.insert(halves_.end(), {(low + high) / 2, (low - high) / 2});
        }
    }
}

void MirroredMatrix::multiply(const double* b, double* c, int columns, int count) const
{
    HWY_DYNAMIC_DISPATCH(multiplyMirrored)(halves_.data(), rows_, inner_, b, c, columns, count);
}

} // namespace dgfs
#endif
