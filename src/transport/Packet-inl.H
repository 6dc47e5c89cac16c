// Arithmetic on a packet of velocities, and a cell's sparse matrices applied to packets.
//
// Highway includes this once for each instruction set.
#if defined(DGFS_PACKET_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef DGFS_PACKET_INL
#undef DGFS_PACKET_INL
#else
#define DGFS_PACKET_INL
#endif

#include "transport/CellKernels.H"

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();

namespace dgfs::HWY_NAMESPACE
{
namespace hn = hwy::HWY_NAMESPACE;
using std::size_t;

// packetSize velocities in several vectors, whose independent sums hide the latency of each other.
struct Packet
{
    using D = hn::CappedTag<double, 8>;
    static constexpr size_t lanes = hn::MaxLanes(D()), count = packetSize / lanes;

#define DGFS_EACH_VECTOR _Pragma("GCC unroll 16") for (size_t i = 0; i < count; ++i)

    static HWY_INLINE Packet of(double value)
    {
        Packet p;
        DGFS_EACH_VECTOR p.v[i] = hn::Set(D(), value);
        return p;
    }

    static HWY_INLINE Packet load(const double* from)
    {
        Packet p;
        DGFS_EACH_VECTOR p.v[i] = hn::Load(D(), from + i * lanes);
        return p;
    }

    HWY_INLINE void store(double* to) const
    {
        DGFS_EACH_VECTOR hn::Store(v[i], D(), to + i * lanes);
    }

    HWY_INLINE void addTo(float* to) const
    {
        const hn::Rebind<float, D> single;
        DGFS_EACH_VECTOR hn::Store(hn::Load(single, to + i * lanes) + hn::DemoteTo(single, v[i]),
                                   single, to + i * lanes);
    }

    HWY_INLINE void add(const Packet& a, const Packet& b)
    {
        DGFS_EACH_VECTOR v[i] = hn::MulAdd(a.v[i], b.v[i], v[i]);
    }

    HWY_INLINE void subtract(const Packet& a, const Packet& b)
    {
        DGFS_EACH_VECTOR v[i] = hn::NegMulAdd(a.v[i], b.v[i], v[i]);
    }

    HWY_INLINE void add(const Packet& a)
    {
        DGFS_EACH_VECTOR v[i] = v[i] + a.v[i];
    }

    HWY_INLINE void subtract(const Packet& a)
    {
        DGFS_EACH_VECTOR v[i] = v[i] - a.v[i];
    }

    HWY_INLINE void multiply(const Packet& a)
    {
        DGFS_EACH_VECTOR v[i] = v[i] * a.v[i];
    }

    HWY_INLINE void invert()
    {
        DGFS_EACH_VECTOR v[i] = hn::Set(D(), 1.0) / v[i];
    }

    HWY_INLINE Packet positivePart() const
    {
        Packet p;
        DGFS_EACH_VECTOR p.v[i] = hn::Max(v[i], hn::Zero(D()));
        return p;
    }

    HWY_INLINE Packet negativePart() const
    {
        Packet p;
        DGFS_EACH_VECTOR p.v[i] = hn::Min(v[i], hn::Zero(D()));
        return p;
    }

    HWY_INLINE bool isZero() const
    {
        auto any = v[0];
        DGFS_EACH_VECTOR any = hn::Or(any, v[i]);
        return hn::AllTrue(D(), hn::Eq(any, hn::Zero(D())));
    }

    hn::Vec<D> v[count];
};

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
    const size_t length = data.stride;
    if (side.neighbour < 0)
        return Packet::load(data.traces + (side.firstTrace + q) * data.grid.size() + v);
    const CellOperators& other = data.cells[side.neighbour];
    return rowTimes(other.sides[side.neighbourSide].trace, q, f + other.firstNode * length + v,
                    length);
}

} // namespace dgfs::HWY_NAMESPACE

HWY_AFTER_NAMESPACE();

#endif
