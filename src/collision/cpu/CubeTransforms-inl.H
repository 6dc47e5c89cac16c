// Three-dimensional transforms between the layouts of the cpu back end (see LaneCube for the
// notation):
//
//     values     (x; z, y)
//     spectrum   (ky; kx, kz)
//     slices     (x; ky, kz), (y; kx, kz) and (z; kx, ky): what a shift along two axes starts from
//
// When all is even in z, only the first half of z is held wherever z is not transformed.
//
// Highway includes this once for each instruction set.
#if defined(DGFS_CUBE_TRANSFORMS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef DGFS_CUBE_TRANSFORMS_INL
#undef DGFS_CUBE_TRANSFORMS_INL
#else
#define DGFS_CUBE_TRANSFORMS_INL
#endif

#include "collision/cpu/LaneCube-inl.H"
#include "collision/cpu/ShiftTables.H"

HWY_BEFORE_NAMESPACE();

namespace dgfs::HWY_NAMESPACE
{

template <class T>
class CubeTransforms
{
public:
    using Cube = LaneCube<T>;
    static constexpr std::size_t lanes = Cube::lanes;

    struct Analysed
    {
        Cube spectrum;
        std::array<Cube, 3> slices;
    };

    CubeTransforms(const ShiftTables<T>& tables, bool evenInZ)
        : tables_(tables), line_(tables.line), n_(line_.size()),
          depth_(evenInZ ? (n_ + 1) / 2 : n_), blocks_(Cube::blocksOf(n_)), work_(newCube()),
          lines_(newCube()), modes_(n_ * lanes)
    {
    }

    Cube newCube() const { return Cube(n_, blocks_); }

    Analysed newAnalysed() const { return {newCube(), {newCube(), newCube(), newCube()}}; }

    // How much of an axis is held.
    int extent(int axis) const { return axis == 2 ? depth_ : n_; }

    int blocks(int axis) const { return Cube::blocksOf(extent(axis)); }

    // From plain values, z fastest.
    void analyse(const double* values, Analysed& result)
    {
        Cube &spectrum = result.spectrum, &alongX = result.slices[0], &alongY = result.slices[1],
             &alongZ = result.slices[2];
        for (int block = 0; block < blocks(2); ++block)
        {
            const std::size_t width = std::min(lanes, n_ - block * lanes);
            for (int y = 0; y < n_; ++y)
            {
                for (int x = 0; x < n_; ++x)
                {
                    const double* const from =
                        values + (std::size_t(x) * n_ + y) * n_ + block * lanes;
                    T* const to = lines_.at(0, 0, x);
                    for (std::size_t i = 0; i < lanes; ++i) to[i] = i < width ? T(from[i]) : 0;
                }
                line_.analyse(lines_.at(0, 0), false, work_.at(block, 0, y), work_.pitch());
            }
            for (int x = 0; x < n_; ++x)
                line_.analyse(work_.at(block, x), false, alongZ.at(block, x), lanes);
        }
        for (int x = 0; x < n_; ++x)
        {
            work_.swapLanes(x, blocks(2), blocks_, lines_, 0);
            alongZ.swapLanes(x, blocks(2), blocks_, lines_, 1);
            for (int block = 0; block < blocks_; ++block)
            {
                analyseZ(lines_.at(block, 0), false, alongY.at(block, x));
                analyseZ(lines_.at(block, 1), false, spectrum.at(block, x));
            }
        }
        for (int z = 0; z < n_; ++z)
        {
            for (int block = 0; block < blocks_; ++block)
            {
                for (int x = 0; x < n_; ++x)
                    std::copy_n(spectrum.at(block, x, z), lanes, modes_.data() + x * lanes);
                synthesise(modes_.data(), lines_.at(block, 0), lanes);
            }
            for (int y = 0; y < blocks_; ++y)
                for (int x = 0; x < blocks_; ++x)
                    Cube::template transpose<false>(lines_.at(y, 0, x * lanes),
                                                    alongX.at(x, y * lanes, z), alongX.pitch());
        }
    }

    // The slices (z; kx, ky) of the even or the odd part of a shift along z.
    void shiftAlongZ(const Cube& spectrum, const typename ShiftTables<T>::Shift& shift, int odd,
                     Cube& slices)
    {
        for (int x = 0; x < n_; ++x)
        {
            for (int block = 0; block < blocks_; ++block)
                line_.synthesise(spectrum.at(block, x), odd != 0, shift[odd].data(),
                                 lines_.at(block, 0), lanes);
            lines_.swapLanes(0, blocks_, blocks(2), slices, x);
        }
    }

    // Adds the filtered spectrum of the values to the sum, and clears the values.
    void drain(Cube& values, const typename ShiftTables<T>::Harmonic& harmonic, const T* filter,
               Cube& sum)
    {
        const typename Cube::D d;
        const auto odd = [&](int axis) { return (harmonic.oddAxes >> axis & 1) != 0; };
        for (int z = 0; z < depth_; ++z)
        {
            for (int block = 0; block < blocks_; ++block)
            {
                line_.analyse(values.at(block, z), odd(1), lines_.at(block, 0), lanes);
                std::fill_n(values.at(block, z), values.pitch(), T(0));
            }
            lines_.swapLanes(0, blocks_, blocks_, lines_, 1);
            for (int block = 0; block < blocks_; ++block)
                line_.analyse(lines_.at(block, 1), odd(0), work_.at(block, 0, z), work_.pitch());
        }
        T* const modes = modes_.data();
        for (int block = 0; block < blocks_; ++block)
        {
            for (int x = 0; x < n_; ++x)
            {
                analyseZ(work_.at(block, x), odd(2), modes);
                if (harmonic.degree > 0)
                {
                    const T* const angular =
                        harmonic.angular.data() + (std::size_t(block) * n_ + x) * n_ * lanes;
                    for (std::size_t i = 0; i < n_ * lanes; i += lanes)
                        hn::Store(hn::Load(d, modes + i) * hn::Load(d, angular + i), d, modes + i);
                }
                filterLine<true>(modes, filter + tables_.filterLine(block, x), sum.at(block, x));
            }
        }
    }

    // To plain values, z fastest, through a filter if there is one.
    void synthesise(const Cube& spectrum, const T* filter, double* values)
    {
        for (int x = 0; x < n_; ++x)
        {
            for (int block = 0; block < blocks_; ++block)
            {
                if (filter)
                    filterLine<false>(spectrum.at(block, x), filter + tables_.filterLine(block, x),
                                      modes_.data());
                synthesise(filter ? modes_.data() : spectrum.at(block, x), lines_.at(block, 0),
                           lanes);
            }
            lines_.swapLanes(0, blocks_, blocks(2), lines_, 1);
            for (int block = 0; block < blocks(2); ++block)
                synthesise(lines_.at(block, 1), work_.at(block, 0, x), work_.pitch());
        }
        for (int y = 0; y < n_; ++y)
        {
            for (int block = 0; block < blocks(2); ++block)
                synthesise(work_.at(block, y), lines_.at(0, 0, 0) + block * lanes, lines_.pitch());
            for (int x = 0; x < n_; ++x)
            {
                const T* const from = lines_.at(0, x);
                double* const to = values + (std::size_t(x) * n_ + y) * n_;
                for (int z = 0; z < depth_; ++z) to[z] = from[z];
                for (int z = depth_; z < n_; ++z) to[z] = from[n_ - 1 - z];
            }
        }
    }

private:
    void synthesise(const T* in, T* out, std::size_t stride) const
    {
        line_.synthesise(in, false, tables_.unshifted.data(), out, stride);
    }

    // Completes the line by its mirror image, if half is held, and transforms it.
    void analyseZ(T* values, bool odd, T* modes) const
    {
        const typename Cube::D d;
        const auto sign = hn::Set(d, T(odd ? -1 : 1));
        for (int z = depth_; z < n_; ++z)
            hn::Store(sign * hn::Load(d, values + (n_ - 1 - z) * lanes), d, values + z * lanes);
        line_.analyse(values, odd, modes, lanes);
    }

    template <bool Add>
    HWY_INLINE void filterLine(const T* modes, const T* filter, T* out) const
    {
        const typename Cube::D d;
        const std::size_t half = n_ / 2 * lanes, end = n_ * lanes;
        for (std::size_t i = 0; i < end; i += lanes)
        {
            const auto value = hn::Load(d, modes + i),
                       factor = hn::Load(d, filter + (i <= half ? i : i - half));
            hn::Store(Add ? hn::MulAdd(value, factor, hn::Load(d, out + i)) : value * factor, d,
                      out + i);
        }
    }

    const ShiftTables<T>& tables_;
    const LineTransforms<T>& line_;
    int n_, depth_, blocks_;
    Cube work_, lines_;
    AlignedVector<T> modes_;
};

} // namespace dgfs::HWY_NAMESPACE

HWY_AFTER_NAMESPACE();

#endif
