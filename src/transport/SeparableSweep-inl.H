// The sweep of one packet of velocities over a SeparableCell.
//
// Highway includes this once for each instruction set.
#if defined(DGFS_SEPARABLE_SWEEP_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef DGFS_SEPARABLE_SWEEP_INL
#undef DGFS_SEPARABLE_SWEEP_INL
#else
#define DGFS_SEPARABLE_SWEEP_INL
#endif

#include "transport/CellKernels.H"
#include "transport/PacketRows-inl.H"

HWY_BEFORE_NAMESPACE();

namespace dgfs::HWY_NAMESPACE
{

template <int Order>
class SeparableSweep
{
public:
    SeparableSweep(const UpwindData& data, const CellOperators& cell)
        : data_(data), cell_(cell), shape_(*cell.separable), modes_(*shape_.modes),
          dimension_(int(cell.stiffness.size())), length_(data.stride)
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
        for (int a = 0, step = 1; a < dimension_; ++a, step *= Order)
            addStreaming(a, step, v, f, old, x);

        transform(modes_.toModes, x);
        for (const UpwindModes::Block& block : modes_.blocks)
        {
            if (block.pairs == 0) divide<0>(block, nu + v, x);
            if (block.pairs == 1) divide<1>(block, nu + v, x);
            if (block.pairs == 2) divide<2>(block, nu + v, x);
            if (block.pairs == 3) divide<3>(block, nu + v, x);
        }
        transform(modes_.toNodes, x);
        return true;
    }

private:
    using D = Packet::D;
    using V = hn::Vec<D>;

    struct Complex
    {
        V re, im;
    };

    HWY_INLINE bool findSpeeds(size_t v)
    {
        for (int a = 0; a < dimension_; ++a)
        {
            Packet speed = Packet::of(0);
            for (int d = 0; d < dimension_; ++d)
                speed.add(Packet::of(shape_.gradients(a, d)),
                          Packet::load(data_.grid.component(d) + v));
            entries_[a] = speed.negativePart().isZero() ? 0 : 1;
            if (entries_[a] == 1 && !speed.positivePart().isZero()) return false;
            speed.multiply(Packet::of(entries_[a] == 0 ? 1 : -1));
            speed.store(speeds_[a]);
        }
        return true;
    }

    // x += |s| (lift times the inflow - D old), along each line of an axis.
    HWY_INLINE void addStreaming(int axis, size_t step, size_t v, const double* f,
                                 const double* old, double* x) const
    {
        const SeparableCell::End& end = shape_.ends[axis][entries_[axis]];
        const CellOperators::Side& side = cell_.sides[end.side];
        const double* const matrix = modes_.upwind[entries_[axis]].data();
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
                sum.add(rate, Packet::load(speeds_[axis]));
                sum.store(node);
            }
        }
    }

    // Applies the matrix of each axis along its lines, in place.
    HWY_INLINE void transform(const std::array<std::vector<double>, 2>& matrices, double* x) const
    {
        const D d;
        const double* const last = x + size_t(cell_.size) * packetSize;
        for (size_t a = 0, step = packetSize; a < size_t(dimension_); ++a, step *= Order)
        {
            V matrix[Order * Order];
#pragma GCC unroll 64
            for (int e = 0; e < Order * Order; ++e)
                matrix[e] = hn::Set(d, matrices[entries_[a]][e]);
            for (double* slab = x; slab < last; slab += Order * step)
            {
                for (double* line = slab; line < slab + step; line += Packet::lanes)
                {
                    V in[Order];
#pragma GCC unroll 8
                    for (int j = 0; j < Order; ++j) in[j] = hn::Load(d, line + j * step);
#pragma GCC unroll 8
                    for (int i = 0; i < Order; ++i)
                    {
                        V sum = matrix[i * Order] * in[0];
#pragma GCC unroll 8
                        for (int j = 1; j < Order; ++j)
                            sum = hn::MulAdd(matrix[i * Order + j], in[j], sum);
                        hn::Store(sum, d, line + i * step);
                    }
                }
            }
        }
    }

    // Divides 2^Pairs complex numbers by re + i im + the sum of others[a] i_a, where i_a turns the
    // pairs along one more axis. Sums and differences make each i_a into i and -i.
    template <int Pairs>
    static HWY_INLINE void divideComplex(Complex* z, V re, V im, const V* others, V scale)
    {
        if constexpr (Pairs == 0)
        {
            const V factor = scale / (re * re + im * im);
            *z = {(z->re * re + z->im * im) * factor, (z->im * re - z->re * im) * factor};
        }
        else
        {
            constexpr int half = 1 << (Pairs - 1);
#pragma GCC unroll 2
            for (int j = 0; j < half; ++j)
            {
                const Complex p = z[j], q = z[j + half];
                z[j] = {p.re - q.im, p.im + q.re};
                z[j + half] = {p.re + q.im, p.im - q.re};
            }
            divideComplex<Pairs - 1>(z, re, im + others[Pairs - 1], others, scale);
            divideComplex<Pairs - 1>(z + half, re, im - others[Pairs - 1], others, scale);
#pragma GCC unroll 2
            for (int j = 0; j < half; ++j)
            {
                const Complex u = z[j], w = z[j + half];
                z[j] = {u.re + w.re, u.im + w.im};
                z[j + half] = {u.im - w.im, w.re - u.re};
            }
        }
    }

    template <int Pairs>
    HWY_INLINE void divide(const UpwindModes::Block& block, const double* nu, double* x) const
    {
        const D d;
        Packet re = Packet::load(nu);
        for (int a = 0; a < dimension_; ++a)
            re.add(Packet::of(block.re[a]), Packet::load(speeds_[a]));
        x += size_t(block.firstMode) * packetSize;

        if constexpr (Pairs == 0)
        {
            re.invert();
            re.multiply(Packet::load(x));
            re.store(x);
        }
        else
        {
            constexpr int count = 1 << (Pairs - 1);
            const size_t toIm = size_t(block.pairSteps[0]) * packetSize;
            const size_t along[2] = {size_t(block.pairSteps[1]) * packetSize,
                                     size_t(block.pairSteps[2]) * packetSize};
            const size_t offsets[4] = {0, along[0], along[1], along[0] + along[1]};
#pragma GCC unroll 4
            for (size_t i = 0; i < Packet::count; ++i, x += Packet::lanes)
            {
                V im[Pairs];
                Complex z[count];
#pragma GCC unroll 3
                for (int p = 0; p < Pairs; ++p)
                    im[p] = hn::Set(d, block.im[block.pairAxes[p]])
                            * hn::Load(d, speeds_[block.pairAxes[p]] + i * Packet::lanes);
#pragma GCC unroll 4
                for (int j = 0; j < count; ++j)
                    z[j] = {hn::Load(d, x + offsets[j]), hn::Load(d, x + offsets[j] + toIm)};
                divideComplex<Pairs - 1>(z, re.v[i], im[0], im + 1, hn::Set(d, 1.0 / count));
#pragma GCC unroll 4
                for (int j = 0; j < count; ++j)
                {
                    hn::Store(z[j].re, d, x + offsets[j]);
                    hn::Store(z[j].im, d, x + offsets[j] + toIm);
                }
            }
        }
    }

    const UpwindData& data_;
    const CellOperators& cell_;
    const SeparableCell& shape_;
    const UpwindModes& modes_;
    int dimension_;
    size_t length_;
    int entries_[3] = {};                      // the end of each axis where the molecules enter
    alignas(64) double speeds_[3][packetSize]; // |s_a|
};

} // namespace dgfs::HWY_NAMESPACE

HWY_AFTER_NAMESPACE();

#endif
