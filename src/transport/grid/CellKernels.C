#include "transport/grid/CellKernels.H"
#include "simd/InstructionSets.H"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "transport/grid/CellKernels.C"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "transport/grid/SeparableSweep-inl.H"

HWY_BEFORE_NAMESPACE();

namespace dgfs::HWY_NAMESPACE
{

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

    // Leaves the change of f in the sums.
    HWY_NOINLINE HWY_FLATTEN void eliminate(size_t v, const double* nu, const double* source,
                                            const double* f)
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
            Packet difference = Packet::load(sums_ + k * packetSize);
            difference.subtract(Packet::load(f + first + k * length_));
            difference.store(sums_ + k * packetSize);
        }
    }

    // Order is the number of nodes along each axis of a separable cell, and 0 for any other.
    template <int Order>
    HWY_INLINE void sweep(size_t v, const double* nu, const double* source, double* f)
    {
        bool solved = false;
        if constexpr (Order > 0)
            solved = SeparableSweep<Order>(data_, cell_).solve(v, nu, source, f, sums_, matrix_);
        if (!solved) eliminate(v, nu, source, f);

        const size_t size = size_, length = length_;
        const double* const sums = sums_;
        for (size_t k = 0, at = cell_.firstNode * length + v; k < size; ++k, at += length)
        {
            Packet value = Packet::load(sums + k * packetSize);
            value.add(Packet::load(f + at));
            value.store(f + at);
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
        for (const CellOperators::Facet& facet : side.facets)
        {
            const Packet speed = normalSpeed(facet, v), in = speed.negativePart(),
                         out = speed.positivePart();
            const bool enters = !in.isZero(), leaves = Outflow && !out.isZero();
            for (int q = facet.firstPoint; q < facet.endPoint; ++q)
            {
                Packet flux = Packet::of(0);
                if (enters) flux.add(in, outsideTrace(data_, side, q, v, f));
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

// A cell's part of each row is too short for the processor to see the pattern by itself.
HWY_INLINE void prefetch(const CellOperators& cell, size_t length, size_t v, const double* source,
                         const double* f)
{
    constexpr int toSecondLevel = 2;
    for (size_t k = 0, at = cell.firstNode * length + v; k < size_t(cell.size); ++k, at += length)
    {
        for (const double* row : {source, f})
        {
            __builtin_prefetch(row + at, 0, toSecondLevel);
            __builtin_prefetch(row + at + packetSize / 2, 0, toSecondLevel);
        }
    }
}

template <int Order>
HWY_FLATTEN void sweepRange(const UpwindData& data, int cell, VelocityRange range, const double* nu,
                            const double* source, double* f, int next)
{
    CellPacket packet(data, cell, true);
    for (int v = range.begin; v < range.end; v += packetSize)
    {
        if (next >= 0) prefetch(data.cells[next], data.grid.size(), v, source, f);
        packet.sweep<Order>(v, nu, source, f);
    }
}

void sweepCellOn(const UpwindData& data, int cell, VelocityRange range, const double* nu,
                 const double* source, double* f, int next)
{
    constexpr std::array sweeps{sweepRange<0>, sweepRange<0>, sweepRange<2>, sweepRange<3>,
                                sweepRange<4>, sweepRange<5>, sweepRange<6>, sweepRange<7>};
    static_assert(sweeps.size() == UpwindModes::largestOrder + 1);
    const std::optional<SeparableCell>& separable = data.cells[cell].separable;
    sweeps[separable ? separable->modes->order : 0](data, cell, range, nu, source, f, next);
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

void sweepCell(const UpwindData& data, int cell, VelocityRange range, const SweptRows& rows,
               int next)
{
    HWY_DYNAMIC_DISPATCH(sweepCellOn)
    (data, cell, range, rows.nu + cell * data.grid.size(), rows.source, rows.f, next);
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
