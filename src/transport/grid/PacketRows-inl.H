// A cell's sparse matrices applied to packets.
//
// Highway includes this once for each instruction set.
#if defined(DGFS_PACKET_ROWS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef DGFS_PACKET_ROWS_INL
#undef DGFS_PACKET_ROWS_INL
#else
#define DGFS_PACKET_ROWS_INL
#endif

#include "simd/Packet-inl.H"
#include "transport/grid/CellKernels.H"

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();

namespace dgfs::HWY_NAMESPACE
{

// sum += sign times one row of the matrix, applied to packets that lie `stride` apart.
HWY_INLINE void addRow(Packet& sum, const SparseRows& matrix, int row, const double* in,
                       size_t stride, double sign = 1)
{
    const int* const columns = matrix.columns.data();
    const double* const values = matrix.values.data();
    for (int e = matrix.starts[row], end = matrix.starts[row + 1]; e < end; ++e)
        sum.add(Packet::of(sign * values[e]), Packet::load(in + columns[e] * stride));
}

HWY_INLINE Packet rowTimes(const SparseRows& matrix, int row, const double* in, size_t stride)
{
    Packet sum = Packet::of(0);
    addRow(sum, matrix, row, in, stride);
    return sum;
}

// The value of f just outside point q of a side.
HWY_INLINE Packet outsideTrace(const UpwindData& data, const CellOperators::Side& side, int q,
                               size_t v, const double* f)
{
    const size_t length = data.grid.size();
    if (side.neighbour < 0)
        return Packet::load(data.traces + (side.firstTrace + q) * data.grid.size() + v);
    const CellOperators& other = data.cells[side.neighbour];
    return rowTimes(other.sides[side.neighbourSide].trace, q, f + other.firstNode * length + v,
                    length);
}

} // namespace dgfs::HWY_NAMESPACE

HWY_AFTER_NAMESPACE();

#endif
