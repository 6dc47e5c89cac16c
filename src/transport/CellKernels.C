#include "transport/CellKernels.H"
#include "simd/InstructionSets.H"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "transport/CellKernels.C"
#include <hwy/foreach_target.h>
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

    HWY_INLINE void add(const Packet& a, const Packet& b)
    {
        DGFS_EACH_VECTOR v[i] = hn::MulAdd(a.v[i], b.v[i], v[i]);
    }

    HWY_INLINE void subtract(const Packet& a, const Packet& b)
    {
        DGFS_EACH_VECTOR v[i] = hn::NegMulAdd(a.v[i], b.v[i], v[i]);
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

// One packet of velocities on one cell.
class CellPacket
{
public:
    CellPacket(const UpwindData& data, int number, bool implicit)
        : data_(data), number_(number), cell_(data.cells[number]), size_(cell_.size),
          dimension_(int(cell_.stiffness.size())), length_(data.grid.size())
    {
        size_t points = 0;
        for (const CellOperators::Side& side : cell_.sides)
            points = std::max<size_t>(points, side.trace.rows());
        thread_local AlignedVector<double> work;
        work.resize(std::max(
            work.size(),
            packetSize * (size_ + points + cell_.termCount + (implicit ? size_ * size_ : 0))));
        sums_ = work.data();
        fluxes_ = sums_ + packetSize * size_;
        terms_ = fluxes_ + packetSize * points;
        matrix_ = terms_ + size_t(packetSize) * cell_.termCount;
    }

    HWY_INLINE void sweep(size_t v, const double* nu, const double* source, double* f,
                          float* change)
    {
        const size_t first = cell_.firstNode * length_ + v;
        for (size_t k = 0; k < size_; ++k)
            rowTimes(cell_.mass, k, source + first, length_).store(sums_ + k * packetSize);

        double* term = terms_;
        Packet::load(nu + v).store(term);
        for (int d = 0; d < dimension_; ++d)
            Packet::load(data_.grid.component(d) + v).store(term += packetSize);
        for (const CellOperators::Side& side : cell_.sides)
        {
            const bool ownNeighbour = side.neighbour == number_;
            bool inflow = false;
            for (const CellOperators::Facet& facet : side.facets)
            {
                const Packet speed = normalSpeed(facet, v);
                speed.positivePart().store(term += packetSize);
                if (ownNeighbour) speed.negativePart().store(term += packetSize);
                inflow = inflow || !speed.negativePart().isZero();
            }
            if (inflow && !ownNeighbour) subtractFlux<false>(side, v, f);
        }
        for (size_t e = 0; e < size_ * size_; ++e)
            rowTimes(cell_.system, e, terms_, packetSize).store(matrix_ + e * packetSize);
        solve();

        for (size_t k = 0; k < size_; ++k)
        {
            double* HWY_RESTRICT const row = f + first + k * length_;
            float* HWY_RESTRICT const difference = change + first + k * length_;
            const double* HWY_RESTRICT const solved = sums_ + k * packetSize;
            for (size_t i = 0; i < packetSize; ++i) difference[i] += float(solved[i] - row[i]);
            Packet::load(solved).store(row);
        }
    }

    HWY_INLINE void stream(size_t v, const double* f, double* rate)
    {
        const size_t first = cell_.firstNode * length_ + v;
        for (size_t k = 0; k < size_; ++k)
        {
            Packet sum = Packet::of(0);
            for (int d = 0; d < dimension_; ++d)
                sum.add(Packet::load(data_.grid.component(d) + v),
                        rowTimes(cell_.stiffness[d], k, f + first, length_));
            sum.store(sums_ + k * packetSize);
        }
        for (const CellOperators::Side& side : cell_.sides) subtractFlux<true>(side, v, f);
        for (size_t k = 0; k < size_; ++k)
        {
            Packet sum = Packet::load(rate + first + k * length_);
            addRow(sum, cell_.inverseMass, k, sums_, packetSize);
            sum.store(rate + first + k * length_);
        }
    }

private:
    HWY_INLINE Packet normalSpeed(const CellOperators::Facet& facet, size_t v) const
    {
        Packet speed = Packet::of(0);
        for (int d = 0; d < dimension_; ++d)
            speed.add(Packet::of(facet.normal.data()[d]),
                      Packet::load(data_.grid.component(d) + v));
        return speed;
    }

    // Lifts the inflow through a side into the sums, and the outflow too if asked.
    template <bool Outflow>
    HWY_INLINE void subtractFlux(const CellOperators::Side& side, size_t v, const double* f)
    {
        const CellOperators* const other =
            side.neighbour < 0 ? nullptr : &data_.cells[side.neighbour];
        for (const CellOperators::Facet& facet : side.facets)
        {
            const Packet speed = normalSpeed(facet, v), in = speed.negativePart(),
                         out = speed.positivePart();
            const bool enters = !in.isZero(), leaves = Outflow && !out.isZero();
            for (int q = facet.firstPoint; q < facet.endPoint; ++q)
            {
                Packet flux = Packet::of(0);
                if (enters && other)
                    flux.add(in, rowTimes(other->sides[side.neighbourSide].trace, q,
                                          f + other->firstNode * length_ + v, length_));
                if (enters && !other)
                    flux.add(in, Packet::load(data_.traces + (side.firstTrace + q) * length_ + v));
                if (leaves)
                    flux.add(out,
                             rowTimes(side.trace, q, f + cell_.firstNode * length_ + v, length_));
                flux.store(fluxes_ + size_t(q) * packetSize);
            }
        }
        for (size_t k = 0; k < size_; ++k)
        {
            Packet sum = Packet::load(sums_ + k * packetSize);
            addRow(sum, side.lift, k, fluxes_, packetSize, -1);
            sum.store(sums_ + k * packetSize);
        }
    }

    // Crout's LU, in place. The symmetric part of the matrix is positive, so it needs no pivoting.
    HWY_INLINE void solve()
    {
        const size_t n = size_, rowStep = n * packetSize;
        double *const a = matrix_, *const x = sums_;
        const auto reduce = [](double* entry, const double* row, const double* column, size_t step,
                               size_t count) HWY_ATTR
        {
            Packet sum = Packet::load(entry);
            for (size_t k = 0; k < count; ++k)
                sum.subtract(Packet::load(row + k * packetSize), Packet::load(column + k * step));
            return sum;
        };
        for (size_t i = 0; i < n; ++i)
        {
            double* const row = a + i * rowStep;
            for (size_t j = 1; j < i; ++j)
                reduce(row + j * packetSize, row, a + j * packetSize, rowStep, j)
                    .store(row + j * packetSize);
            Packet pivot = reduce(row + i * packetSize, row, a + i * packetSize, rowStep, i);
            pivot.invert();
            for (size_t j = i + 1; j <= n; ++j)
            {
                double* const entry = j < n ? row + j * packetSize : x + i * packetSize;
                Packet value = reduce(entry, row, j < n ? a + j * packetSize : x,
                                      j < n ? rowStep : packetSize, i);
                value.multiply(pivot);
                value.store(entry);
            }
        }
        for (size_t i = n - 1; i-- > 0;)
        {
            double* const entry = x + i * packetSize;
            reduce(entry, a + i * rowStep + (i + 1) * packetSize, entry + packetSize, packetSize,
                   n - 1 - i)
                .store(entry);
        }
    }

    const UpwindData& data_;
    int number_;
    const CellOperators& cell_;
    size_t size_;
    int dimension_;
    size_t length_;
    double *sums_, *fluxes_, *terms_, *matrix_;
};

HWY_FLATTEN void sweepCellOn(const UpwindData& data, int cell, VelocityRange range,
                             const double* nu, const double* source, double* f, float* change)
{
    CellPacket packet(data, cell, true);
    for (int v = range.begin; v < range.end; v += packetSize)
        packet.sweep(v, nu, source, f, change);
}

HWY_FLATTEN void addStreamingOn(const UpwindData& data, int cell, VelocityRange range,
                                const double* f, double* rate)
{
    CellPacket packet(data, cell, false);
    for (int v = range.begin; v < range.end; v += packetSize) packet.stream(v, f, rate);
}

void applyRowsOn(const SparseRows& matrix, const double* in, size_t length, int begin, int end,
                 double* out, size_t outLength)
{
    for (int row = 0; row < matrix.rows(); ++row)
        for (int v = begin; v < end; v += packetSize)
            rowTimes(matrix, row, in + v, length).store(out + row * outLength + (v - begin));
}

} // namespace dgfs::HWY_NAMESPACE

HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace dgfs
{
HWY_EXPORT(sweepCellOn);
HWY_EXPORT(addStreamingOn);
HWY_EXPORT(applyRowsOn);

void sweepCell(const UpwindData& data, int cell, VelocityRange range, const double* nu,
               const double* source, double* f, float* change)
{
    HWY_DYNAMIC_DISPATCH(sweepCellOn)(data, cell, range, nu, source, f, change);
}

void addStreaming(const UpwindData& data, int cell, VelocityRange range, const double* f,
                  double* rate)
{
    HWY_DYNAMIC_DISPATCH(addStreamingOn)(data, cell, range, f, rate);
}

void SparseRows::apply(const double* in, std::size_t length, int begin, int end, double* out,
                       std::size_t outLength) const
{
    HWY_DYNAMIC_DISPATCH(applyRowsOn)(*this, in, length, begin, end, out, outLength);
}

} // namespace dgfs
#endif
