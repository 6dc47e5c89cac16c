// The sweep of one packet of velocities over a SeparableCell.
//
// Highway includes this once for each instruction set.
#if defined(DGFS_SEPARABLE_SWEEP_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef DGFS_SEPARABLE_SWEEP_INL
#undef DGFS_SEPARABLE_SWEEP_INL
#else
#define DGFS_SEPARABLE_SWEEP_INL
#endif

#include "transport/grid/CellKernels.H"
#include "transport/grid/PacketRows-inl.H"
#include "transport/ModeSolver-inl.H"

HWY_BEFORE_NAMESPACE();

namespace dgfs::HWY_NAMESPACE
{

template <int Order>
class SeparableSweep
{
public:
    SeparableSweep(const UpwindData& data, const CellOperators& cell)
        : data_(data), cell_(cell), shape_(*cell.separable), length_(data.grid.size()),
          solver_{{}, *shape_.modes, int(cell.stiffness.size()), cell.size, {}}
    {
    }

    // Leaves the change of f in x, a packet for each node, and uses as many in `old`. Declines a
    // packet whose molecules do not all enter through the same sides.
    //
    // The eigenvectors are far from orthogonal, and lose digits. Solving for the change keeps that
    // loss out of the steady state.
    HWY_INLINE bool solve(size_t v, const double* nu, const double* source, const double* f,
                          double* x, double* old)
    {
        if (!findSpeeds(v)) return false;

        const size_t first = cell_.firstNode * length_ + v, size = cell_.size, length = length_;
        const Packet frequency = Packet::load(nu + v);
        for (size_t k = 0; k < size; ++k)
        {
            const Packet value = Packet::load(f + first + k * length);
            Packet sum = Packet::load(source + first + k * length);
            sum.subtract(frequency, value);
            sum.store(x + k * packetSize);
            value.store(old + k * packetSize);
        }
        for (int a = 0, step = 1; a < solver_.dimension; ++a, step *= Order)
            addStreaming(a, step, v, f, old, x);

        solver_.solve(nu + v, x);
        return true;
    }

private:
    HWY_INLINE bool findSpeeds(size_t v)
    {
        for (int a = 0; a < solver_.dimension; ++a)
        {
            Packet speed = Packet::of(0);
            for (int d = 0; d < std::min(solver_.dimension, 3); ++d)
                speed.add(Packet::of(shape_.gradients(a, d)),
                          Packet::load(data_.grid.component(d) + v));
            solver_.entries[a] = speed.negativePart().isZero() ? 0 : 1;
            if (solver_.entries[a] == 1 && !speed.positivePart().isZero()) return false;
            speed.multiply(Packet::of(solver_.entries[a] == 0 ? 1 : -1));
            speed.store(solver_.speeds[a]);
        }
        return true;
    }

    // x += |s| (lift times the inflow - D old), along each line of an axis.
    HWY_INLINE void addStreaming(int axis, size_t step, size_t v, const double* f,
                                 const double* old, double* x) const
    {
        const SeparableCell::End& end = shape_.ends[axis][solver_.entries[axis]];
        const CellOperators::Side& side = cell_.sides[end.side];
        const double* const matrix = solver_.modes.upwind[solver_.entries[axis]].data();
        for (int q = 0, count = int(end.lines.size()); q < count; ++q)
        {
            const Packet inflow = outsideTrace(data_, side, q, v, f);
            const size_t first = size_t(end.lines[q]) * packetSize;
            for (size_t i = 0; i < Order; ++i)
            {
                const double* const row = matrix + i * (Order + 1);
                Packet rate = Packet::of(row[Order]);
                rate.multiply(inflow);
#pragma GCC unroll 8
                for (size_t j = 0; j < Order; ++j)
                    rate.subtract(Packet::of(row[j]),
                                  Packet::load(old + first + j * step * packetSize));

                double* const node = x + first + i * step * packetSize;
                Packet sum = Packet::load(node);
                sum.add(rate, Packet::load(solver_.speeds[axis]));
                sum.store(node);
            }
        }
    }

    const UpwindData& data_;
    const CellOperators& cell_;
    const SeparableCell& shape_;
    size_t length_;
    ModeSolver<Packet::D, packetSize, Order> solver_;
};

} // namespace dgfs::HWY_NAMESPACE

HWY_AFTER_NAMESPACE();

#endif
