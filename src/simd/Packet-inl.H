// Arithmetic on a packet of numbers.
//
// Highway includes this once for each instruction set.

#if defined(DGFS_PACKET_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef DGFS_PACKET_INL
#undef DGFS_PACKET_INL
#else
#define DGFS_PACKET_INL
#endif

#include "simd/AlignedVector.H"

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();

namespace dgfs::HWY_NAMESPACE
{
namespace hn = hwy::HWY_NAMESPACE;
using std::size_t;

// packetSize numbers in several vectors, whose independent sums hide the latency of each other.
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

} // namespace dgfs::HWY_NAMESPACE

HWY_AFTER_NAMESPACE();

#endif
