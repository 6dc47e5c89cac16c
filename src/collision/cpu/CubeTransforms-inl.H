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
            line_.analyse(work_.at(block, 0), false, alongZ.at(block, 0), lanes, alongPlane());
        }
        for (int x = 0; x < n_; ++x)
        {
            work_.swapLanes(x, blocks(2), blocks_, lines_, 0);
            alongZ.swapLanes(x, blocks(2), blocks_, lines_, 1);
            for (int block = 0; block < blocks_; ++block)
            {
                analyseZ(lines_.at(block, 0), alongY.at(block, x));
                analyseZ(lines_.at(block, 1), spectrum.at(block, x));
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
            line_.synthesise(spectrum.at(0, x), odd != 0, shift[odd].data(), lines_.at(0, 0), lanes,
                             acrossBlocks());
            lines_.swapLanes(0, blocks_, blocks(2), slices, x);
        }
    }

    // Adds the filtered spectrum of the values to the sum, and clears the values.
    void drain(Cube& values, const typename ShiftTables<T>::Harmonic& harmonic, const T* filter,
               Cube& sum)
    {
        const auto odd = [&](int axis) { return (harmonic.oddAxes >> axis & 1) != 0; };
        for (int z = 0; z < depth_; ++z)
        {
            line_.analyse(values.at(0, z), odd(1), lines_.at(0, 0), lanes, acrossBlocks());
            lines_.swapLanes(0, blocks_, blocks_, values, z);
        }

        // One plane of vectors at a time, which stays in the cache between its two transforms.
        for (int block = 0; block < blocks_; ++block)
        {
            line_.analyse(values.at(block, 0), odd(0), work_.at(0, 0), work_.pitch(),
                          {depth_, values.pitch(), lanes});
            std::fill(values.at(block, 0), values.at(block, depth_), T(0));
            for (int x = 0; x < n_ && depth_ < n_; ++x) mirror(work_.at(0, x), odd(2));
            if (harmonic.degree == 0)
                line_.addFiltered(work_.at(0, 0), filter + tables_.filterLine(block, 0),
                                  sum.at(block, 0), alongPlane());
            else
                addFilteredByAngle(block, harmonic, filter, sum);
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
    LineSeries alongPlane() const { return {n_, work_.pitch(), work_.pitch()}; }

    LineSeries acrossBlocks() const { return {blocks_, work_.blockStep(), work_.blockStep()}; }

    void synthesise(const T* in, T* out, std::size_t stride) const
    {
        line_.synthesise(in, false, tables_.unshifted.data(), out, stride);
    }

    // Completes the line by its mirror image, if half is held.
    void mirror(T* values, bool odd) const
    {
        const typename Cube::D d;
        const auto sign = hn::Set(d, T(odd ? -1 : 1));
        for (std::size_t n = n_, z = depth_; z < n; ++z)
            hn::Store(sign * hn::Load(d, values + (n - 1 - z) * lanes), d, values + z * lanes);
    }

    void analyseZ(T* values, T* modes) const
    {
        mirror(values, false);
        line_.analyse(values, false, modes, lanes);
    }

    // The last step of drain, on the first plane of work_.
    void addFilteredByAngle(int block, const typename ShiftTables<T>::Harmonic& harmonic,
                            const T* filter, Cube& sum)
    {
        const typename Cube::D d;
        const std::size_t end = n_ * lanes;
        line_.analyse(work_.at(0, 0), (harmonic.oddAxes & 4) != 0, lines_.at(0, 0), lanes,
                      alongPlane());
        for (int x = 0; x < n_; ++x)
        {
            T* const modes = lines_.at(0, x);
            const T* const angular = harmonic.angular.data() + (std::size_t(block) * n_ + x) * end;
            for (std::size_t i = 0; i < end; i += lanes)
                hn::Store(hn::Load(d, modes + i) * hn::Load(d, angular + i), d, modes + i);
            filterLine<true>(modes, filter + tables_.filterLine(block, x), sum.at(block, x));
        }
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
