#include "simd/RowKernels.H"
#include "simd/InstructionSets.H"

#include <algorithm>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "simd/RowKernels.C"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();

namespace dgfs::HWY_NAMESPACE
{
namespace hn = hwy::HWY_NAMESPACE;
using std::size_t;

// A tile of Rows x Wide vectors of the product. The last vector ends at the row's end, and so may
// overlap the one before it.
template <int Rows, int Wide, class D>
HWY_INLINE void multiplyTile(D d, const double* a, const double* b, double* c, size_t inner,
                             size_t columns, size_t first)
{
    const size_t lanes = hn::Lanes(d);
    size_t at[Wide];
    hn::Vec<D> sum[Rows][Wide];
    for (int j = 0; j < Wide; ++j)
    {
        at[j] = std::min(first + j * lanes, columns - lanes);
        for (int i = 0; i < Rows; ++i) sum[i][j] = hn::Zero(d);
    }
    for (size_t k = 0; k < inner; ++k)
    {
        hn::Vec<D> row[Wide];
#pragma GCC unroll 4
        for (int j = 0; j < Wide; ++j) row[j] = hn::LoadU(d, b + k * columns + at[j]);
#pragma GCC unroll 4
        for (int i = 0; i < Rows; ++i)
        {
            const auto factor = hn::Set(d, a[i * inner + k]);
#pragma GCC unroll 4
            for (int j = 0; j < Wide; ++j) sum[i][j] = hn::MulAdd(factor, row[j], sum[i][j]);
        }
    }
#pragma GCC unroll 4
    for (int i = 0; i < Rows; ++i)
#pragma GCC unroll 4
        for (int j = 0; j < Wide; ++j) hn::StoreU(sum[i][j], d, c + i * columns + at[j]);
}

template <int Rows, class D>
HWY_INLINE void multiplyStrip(D d, const double* a, const double* b, double* c, size_t inner,
                              size_t columns)
{
    const size_t lanes = hn::Lanes(d);
    size_t first = 0;
    for (; first + 2 * lanes < columns; first += 3 * lanes)
        multiplyTile<Rows, 3>(d, a, b, c, inner, columns, first);
    if (first < columns) multiplyTile<Rows, 2>(d, a, b, c, inner, columns, first);
}

template <class D>
void multiplyOn(D d, const double* a, const double* b, double* c, size_t rows, size_t inner,
                size_t columns)
{
    size_t i = 0;
    for (; i + 4 <= rows; i += 4)
        multiplyStrip<4>(d, a + i * inner, b, c + i * columns, inner, columns);
    for (; i < rows; ++i) multiplyStrip<1>(d, a + i * inner, b, c + i * columns, inner, columns);
}

void multiplyRowsOn(const double* a, const double* b, double* c, size_t rows, size_t inner,
                    size_t columns)
{
    const hn::ScalableTag<double> full;
    if (columns >= hn::Lanes(full)) return multiplyOn(full, a, b, c, rows, inner, columns);
    multiplyOn(hn::CappedTag<double, 1>(), a, b, c, rows, inner, columns);
}

// The dot products of x with several rows at once. Their sums hide the latency of each other, and
// main memory serves several streams faster than one.
template <int Rows, class T>
HWY_INLINE void addDots(const T* const* rows, const T* x, size_t begin, size_t end, double* sums)
{
    const hn::CappedTag<T, 8> d;
    const size_t lanes = hn::Lanes(d);
    hn::Vec<decltype(d)> partial[Rows][2];
    for (int r = 0; r < Rows; ++r) partial[r][0] = partial[r][1] = hn::Zero(d);
    for (size_t i = begin; i < end; i += 2 * lanes)
    {
        const auto first = hn::LoadU(d, x + i), second = hn::LoadU(d, x + i + lanes);
#pragma GCC unroll 4
        for (int r = 0; r < Rows; ++r)
        {
            partial[r][0] = hn::MulAdd(hn::LoadU(d, rows[r] + i), first, partial[r][0]);
            partial[r][1] = hn::MulAdd(hn::LoadU(d, rows[r] + i + lanes), second, partial[r][1]);
        }
    }
#pragma GCC unroll 4
    for (int r = 0; r < Rows; ++r)
        sums[r] += hn::GetLane(hn::SumOfLanes(d, partial[r][0] + partial[r][1]));
}

// For one to four rows.
template <class T>
HWY_INLINE void addDots(const T* const* rows, int count, const T* x, size_t begin, size_t end,
                        double* sums)
{
    if (count == 1) addDots<1>(rows, x, begin, end, sums);
    if (count == 2) addDots<2>(rows, x, begin, end, sums);
    if (count == 3) addDots<3>(rows, x, begin, end, sums);
    if (count == 4) addDots<4>(rows, x, begin, end, sums);
}

void dotRowsOn(const double* weights, int rows, const double* x, size_t length, double* sums)
{
    std::fill_n(sums, rows, 0.0);
    for (int i = 0; i < rows; i += 3)
    {
        const int count = std::min(rows - i, 3);
        const double* group[4] = {};
        for (int r = 0; r < count; ++r) group[r] = weights + (i + r) * length;
        addDots(group, count, x, 0, length, sums + i);
    }
}

// Three rows of a with three short rows of b, which lie `piece` apart.
HWY_INLINE void crossTile(const double* const* a, const double* b, size_t piece, size_t length,
                          double (&sums)[3][3])
{
    const hn::CappedTag<double, 8> d;
    hn::Vec<decltype(d)> partial[9];
#pragma GCC unroll 9
    for (auto& sum : partial) sum = hn::Zero(d);
    for (size_t v = 0; v < length; v += hn::Lanes(d))
    {
#pragma GCC unroll 9
        for (size_t e = 0; e < 9; ++e)
            partial[e] = hn::MulAdd(hn::LoadU(d, a[e / 3] + v), hn::Load(d, b + e % 3 * piece + v),
                                    partial[e]);
    }
#pragma GCC unroll 9
    for (size_t e = 0; e < 9; ++e) sums[e / 3][e % 3] = hn::GetLane(hn::SumOfLanes(d, partial[e]));
}

void crossRowsOn(const double* a, int rowsOfA, const double* factor, const double* b, int rowsOfB,
                 size_t length, double* sums)
{
    constexpr size_t piece = 512; // of each row, so that all stay in the cache
    alignas(64) double scaled[3 * piece] = {};
    std::fill_n(sums, rowsOfA * rowsOfB, 0.0);
    for (size_t at = 0; at < length; at += piece)
    {
        const size_t count = std::min(piece, length - at);
        for (int j = 0; j < rowsOfB; j += 3)
        {
            const int columns = std::min(3, rowsOfB - j);
            for (int c = 0; c < columns; ++c)
                for (size_t v = 0; v < count; ++v)
                    scaled[c * piece + v] = factor[at + v] * b[(j + c) * length + at + v];
            for (int i = 0; i < rowsOfA; i += 3)
            {
                const double* rows[3];
                for (int r = 0; r < 3; ++r)
                    rows[r] = a + std::min(i + r, rowsOfA - 1) * length + at;
                double tile[3][3];
                crossTile(rows, scaled, piece, count, tile);
                for (int r = 0; r < std::min(3, rowsOfA - i); ++r)
                    for (int c = 0; c < columns; ++c) sums[(j + c) * rowsOfA + i + r] += tile[r][c];
            }
        }
    }
}

void combineVectorsOn(const float* const* vectors, const float* factors, int count, size_t length,
                      float* sum)
{
    const hn::CappedTag<float, 16> d;
    std::fill_n(sum, length, 0.0F);
    for (int first = 0; first < count; first += 4)
    {
        // Four streams at once. Beyond the last vector they repeat it, at a factor of zero.
        const float* group[4];
        hn::Vec<decltype(d)> factor[4];
        for (int i = 0; i < 4; ++i)
        {
            group[i] = vectors[std::min(first + i, count - 1)];
            factor[i] = hn::Set(d, first + i < count ? factors[first + i] : 0);
        }
        for (size_t j = 0; j < length; j += hn::Lanes(d))
        {
            auto total = hn::LoadU(d, sum + j);
#pragma GCC unroll 4
            for (int i = 0; i < 4; ++i)
                total = hn::MulAdd(factor[i], hn::LoadU(d, group[i] + j), total);
            hn::StoreU(total, d, sum + j);
        }
    }
}

} // namespace dgfs::HWY_NAMESPACE

HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace dgfs
{
HWY_EXPORT(multiplyRowsOn);
HWY_EXPORT(dotRowsOn);
HWY_EXPORT(crossRowsOn);
HWY_EXPORT(combineVectorsOn);

void multiplyRows(const double* a, const double* b, double* c, int rows, int inner, int columns)
{
    HWY_DYNAMIC_DISPATCH(multiplyRowsOn)(a, b, c, rows, inner, columns);
}

void dotRows(const double* weights, int rows, const double* x, std::size_t length, double* sums)
{
    HWY_DYNAMIC_DISPATCH(dotRowsOn)(weights, rows, x, length, sums);
}

void crossRows(const double* a, int rowsOfA, const double* factor, const double* b, int rowsOfB,
               std::size_t length, double* sums)
{
    HWY_DYNAMIC_DISPATCH(crossRowsOn)(a, rowsOfA, factor, b, rowsOfB, length, sums);
}

void combineVectors(const float* const* vectors, const float* factors, int count,
                    std::size_t length, float* sum)
{
    HWY_DYNAMIC_DISPATCH(combineVectorsOn)(vectors, factors, count, length, sum);
}

} // namespace dgfs
#endif
