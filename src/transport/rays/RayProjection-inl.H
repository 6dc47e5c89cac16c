// Between the coefficients of the polynomials at each node, and the values of a block of rays. The
// images of a ray differ only in the signs that the polynomials take. So each parity is evaluated
// and projected once for all octants, and sums and differences give the rest.
//
// Highway includes this once for each instruction set.

#if defined(DGFS_RAY_PROJECTION_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef DGFS_RAY_PROJECTION_INL
#undef DGFS_RAY_PROJECTION_INL
#else
#define DGFS_RAY_PROJECTION_INL
#endif

#include "transport/rays/RayKernel-inl.H"
#include "transport/rays/RaySweep.H"

HWY_BEFORE_NAMESPACE();

namespace dgfs::HWY_NAMESPACE
{
template <class Real>
class RayProjection
{
public:
    RayProjection(const RaySweep::Setting& setting, const RayWaves& waves)
        : basis_(setting.basis), octants_(waves.octantCount()), size_(basis_.size()),
          width_(roundUp(basis_.size(), lanes)),
          nodes_(roundUp(int(setting.space.nodeCount()), chunk)), stride_((nodes_ + 10) * raySize),
          values_(stride_ * octants_ * waves.raysInBlock()), coefficients_(nodes_ * width_),
          moments_(coefficients_.size())
    {
        for (size_t first = 0; first < width_; first += lanes)
            for (int parity = 0; parity < octants_; ++parity)
                if (size_t(basis_.firstOfParity(parity)) < first + lanes
                    && size_t(basis_.firstOfParity(parity + 1)) > first)
                    pieces_.push_back({first, parity});

        const VelocityGrid& grid = setting.grid;
        const double theta = grid.settings().spherical.theta;
        trials_.resize(size_ * raySize * waves.raysInOctant());
        tests_.resize(pieces_.size() * lanes * raySize * waves.raysInOctant());
        for (size_t v = 0; v < size_t(waves.raysInOctant()) * raySize; ++v)
        {
            const size_t ray = v / raySize, s = v % raySize;
            const Eigen::VectorXd psi = basis_.valuesAt(grid.velocity(v) / std::sqrt(theta));
            for (size_t i = 0; i < size_; ++i)
                trials_[(ray * size_ + i) * raySize + s] = Real(psi[Eigen::Index(i)]);
            for (size_t p = 0; p < pieces_.size(); ++p)
            {
                const auto [first, parity] = pieces_[p];
                for (int i = std::max(int(first), basis_.firstOfParity(parity));
                     i < std::min(int(first + lanes), basis_.firstOfParity(parity + 1)); ++i)
                    tests_[((ray * pieces_.size() + p) * raySize + s) * lanes + i - first] =
                        Real(psi[i] * grid.weights()[v] / std::pow(theta, 1.5));
            }
        }
    }

    // Of the ray at this place of the block: raySize for each node.
    Real* values(int place) { return &values_[place * stride_]; }

    void setCoefficients(size_t packet, const double* given, double scale)
    {
        for (size_t lane = 0; lane < packetSize; ++lane)
            for (size_t i = 0; i < size_; ++i)
                coefficients_[(packet * packetSize + lane) * width_ + i] =
                    Real(scale * given[i * packetSize + lane]);
    }

    void getMoments(size_t packet, double* found, double scale) const
    {
        for (size_t lane = 0; lane < packetSize; ++lane)
            for (size_t i = 0; i < size_; ++i)
                found[i * packetSize + lane] =
                    scale * moments_[(packet * packetSize + lane) * width_ + i];
    }

    // Projects one block and evaluates the next in its place, while that is in the cache.
    void turn(const SweepBlock* done, const SweepBlock* next)
    {
#pragma omp parallel
        {
            const FlushDenormals flush;
#pragma omp for schedule(static)
            for (size_t first = 0; first < nodes_; first += chunk)
                octants_ == 8 ? turnChunk<8>(first, done, next) : turnChunk<4>(first, done, next);
        }
    }

private:
    using D = typename RayKernel<Real>::D;
    using V = hn::Vec<D>;
    static constexpr size_t lanes = RayKernel<Real>::lanes;

    // The nodes whose moments stay in the cache, and those whose sums stay in the registers.
    static constexpr size_t chunk = 32, tile = 8, part = tile * raySize;

    // A vector of polynomials, of which those of one parity count.
    struct Piece
    {
        size_t first;
        int parity;
    };

    template <int Octants>
    HWY_NOINLINE void turnChunk(size_t first, const SweepBlock* done, const SweepBlock* next)
    {
        HWY_ALIGN Real parts[Octants * part];
        if (done && done->first == 0)
            std::fill_n(&moments_[first * width_], chunk * width_, Real(0));
        for (int ray = 0; ray < std::max(done ? done->count : 0, next ? next->count : 0); ++ray)
        {
            for (size_t node = first; node < first + chunk; node += tile)
            {
                Real* const own = values(ray * Octants) + node * raySize;
                if (done && ray < done->count)
                {
                    transform<Octants>(own, stride_, parts, part);
                    project(done->first + ray, parts, &moments_[node * width_]);
                }
                if (next && ray < next->count)
                {
                    evaluate<Octants>(next->first + ray, &coefficients_[node * width_], parts);
                    transform<Octants>(parts, part, own, stride_);
                }
            }
        }
    }

    template <int Octants>
    HWY_INLINE void evaluate(size_t ray, const Real* coefficients, Real* parts) const
    {
        const size_t width = width_;
        for (int parity = 0; parity < Octants; ++parity)
        {
            for (size_t lane = 0; lane < raySize; lane += lanes)
            {
                V sums[tile];
#pragma GCC unroll 8
                for (V& sum : sums) sum = hn::Zero(D());
                for (int i = basis_.firstOfParity(parity); i < basis_.firstOfParity(parity + 1);
                     ++i)
                {
                    const V trial = hn::Load(D(), &trials_[(ray * size_ + i) * raySize + lane]);
#pragma GCC unroll 8
                    for (size_t k = 0; k < tile; ++k)
                        sums[k] =
                            hn::MulAdd(hn::Set(D(), coefficients[k * width + i]), trial, sums[k]);
                }
#pragma GCC unroll 8
                for (size_t k = 0; k < tile; ++k)
                    hn::Store(sums[k], D(), parts + parity * part + k * raySize + lane);
            }
        }
    }

    HWY_INLINE void project(size_t ray, const Real* parts, Real* moments) const
    {
        const size_t width = width_;
        const Real* tests = &tests_[ray * pieces_.size() * raySize * lanes];
        for (const auto [first, parity] : pieces_)
        {
            V sums[tile];
#pragma GCC unroll 8
            for (size_t k = 0; k < tile; ++k) sums[k] = hn::Load(D(), moments + k * width + first);
            const Real* const own = parts + parity * part;
#pragma GCC unroll 8
            for (size_t s = 0; s < raySize; ++s, tests += lanes)
            {
                const V test = hn::Load(D(), tests);
#pragma GCC unroll 8
                for (size_t k = 0; k < tile; ++k)
                    sums[k] = hn::MulAdd(hn::Set(D(), own[k * raySize + s]), test, sums[k]);
            }
#pragma GCC unroll 8
            for (size_t k = 0; k < tile; ++k) hn::Store(sums[k], D(), moments + k * width + first);
        }
    }

    // From parities to octants, or back: the transform of Walsh and Hadamard, for a tile.
    template <int Count>
    static HWY_INLINE void transform(const Real* in, size_t inPart, Real* out, size_t outPart)
    {
        for (size_t at = 0; at < part; at += lanes)
        {
            V x[Count];
#pragma GCC unroll 8
            for (int i = 0; i < Count; ++i) x[i] = hn::Load(D(), in + i * inPart + at);
#pragma GCC unroll 3
            for (int bit = 1; bit < Count; bit *= 2)
            {
#pragma GCC unroll 8
                for (int i = 0; i < Count; ++i)
                {
                    if ((i & bit) != 0) continue;
                    const V difference = x[i] - x[i + bit];
                    x[i] = x[i] + x[i + bit];
                    x[i + bit] = difference;
                }
            }
#pragma GCC unroll 8
            for (int i = 0; i < Count; ++i) hn::Store(x[i], D(), out + i * outPart + at);
        }
    }

    const HermiteBasis& basis_;
    int octants_;
    size_t size_, width_, nodes_;
    size_t stride_; // the padding keeps the rays of a block out of each other's cache sets
    std::vector<Piece> pieces_;
    AlignedVector<Real> values_;
    AlignedVector<Real> trials_, tests_; // [ray][polynomial][speed], [ray][piece][speed][lane]
    AlignedVector<Real> coefficients_, moments_; // [node][polynomial]
};

} // namespace dgfs::HWY_NAMESPACE

HWY_AFTER_NAMESPACE();

#endif
