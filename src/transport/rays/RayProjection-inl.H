// Between the coefficients of the polynomials at each node, and the values of a block of rays.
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

#include <cblas.h>

HWY_BEFORE_NAMESPACE();

namespace dgfs::HWY_NAMESPACE
{
template <class Real>
class RayProjection
{
public:
    // The nodes of one matrix product, whose operands then stay in the cache.
    static constexpr int chunk = 64;

    RayProjection(const RaySweep::Setting& setting, int raysInBlock)
        : basis_(setting.basis), octants_(setting.plan.octantCount()),
          octantSize_(setting.plan.raysInOctant() * raySize),
          chunks_((setting.space.nodeCount() + chunk - 1) / chunk),
          stride_((chunks_ * chunk + 10) * raySize), values_(stride_ * octants_ * raysInBlock),
          trials_(size_t(basis_.size()) * octantSize_), tests_(trials_.size()),
          coefficients_(chunks_ * chunk * basis_.size()), moments_(coefficients_.size())
    {
        const double theta = setting.grid.settings().spherical.theta;
        for (int v = 0; v < octantSize_; ++v)
        {
            const Eigen::VectorXd psi =
                basis_.valuesAt(setting.grid.velocity(v) / std::sqrt(theta));
            for (int i = 0; i < basis_.size(); ++i)
            {
                trials_[i * octantSize_ + v] = Real(psi[i]);
                tests_[i * octantSize_ + v] =
                    Real(psi[i] * setting.grid.weights()[v] / std::pow(theta, 1.5));
            }
        }
    }

    // Of one ray of the block: raySize for each node.
    Real* values(int octant, int ray) { return &values_[(ray * octants_ + octant) * stride_]; }

    void setCoefficients(size_t packet, const double* given, double scale)
    {
        for (size_t i = 0, at = placeOf(packet); i < size_t(basis_.size()); ++i, at += chunk)
            for (size_t lane = 0; lane < packetSize; ++lane)
                coefficients_[at + lane] = Real(scale * given[i * packetSize + lane]);
    }

    void getMoments(size_t packet, double* found, double scale) const
    {
        for (size_t i = 0, at = placeOf(packet); i < size_t(basis_.size()); ++i, at += chunk)
            for (size_t lane = 0; lane < packetSize; ++lane)
                found[i * packetSize + lane] = scale * moments_[at + lane];
    }

    // Every thread of a team must call these two, for `count` rays of the octant from the first on.
    void evaluate(int first, int count)
    {
        const int columns = count * raySize;
        AlignedVector<Real> parts(size_t(octants_) * chunk * columns);

#pragma omp for schedule(static)
        for (size_t c = 0; c < chunks_; ++c)
        {
            for (int parity = 0; parity < octants_; ++parity)
            {
                const int i = basis_.firstOfParity(parity);
                multiply(CblasTrans, CblasNoTrans, chunk, columns, basis_.countOfParity(parity),
                         &coefficients_[(c * basis_.size() + i) * chunk], chunk,
                         &trials_[i * octantSize_ + first * raySize], octantSize_, 0,
                         &parts[size_t(parity) * chunk * columns], columns);
            }
            for (int ray = 0; ray < count; ++ray)
                combine(&parts[size_t(ray) * raySize], size_t(chunk) * columns, columns,
                        values(0, ray) + c * chunk * raySize, stride_, raySize);
        }
    }

    // The first block of a sweep replaces the moments, and the others add to them.
    void project(int first, int count)
    {
        const int columns = count * raySize;
        AlignedVector<Real> parts(size_t(octants_) * chunk * columns);

#pragma omp for schedule(static)
        for (size_t c = 0; c < chunks_; ++c)
        {
            for (int ray = 0; ray < count; ++ray)
                combine(values(0, ray) + c * chunk * raySize, stride_, raySize,
                        &parts[size_t(ray) * raySize], size_t(chunk) * columns, columns);
            for (int parity = 0; parity < octants_; ++parity)
            {
                const int i = basis_.firstOfParity(parity);
                multiply(CblasNoTrans, CblasTrans, basis_.countOfParity(parity), chunk, columns,
                         &tests_[i * octantSize_ + first * raySize], octantSize_,
                         &parts[size_t(parity) * chunk * columns], columns, first == 0 ? 0 : 1,
                         &moments_[(c * basis_.size() + i) * chunk], chunk);
            }
        }
    }

private:
    using D = typename RayKernel<Real>::D;

    size_t placeOf(size_t packet) const
    {
        return packet * packetSize / chunk * chunk * basis_.size() + packet * packetSize % chunk;
    }

    static void multiply(CBLAS_TRANSPOSE ofA, CBLAS_TRANSPOSE ofB, int rows, int columns, int inner,
                         const Real* a, int aStride, const Real* b, int bStride, Real kept, Real* c,
                         int cStride)
    {
        if constexpr (sizeof(Real) == sizeof(float))
            cblas_sgemm(CblasRowMajor, ofA, ofB, rows, columns, inner, 1, a, aStride, b, bStride,
                        kept, c, cStride);
        else
            cblas_dgemm(CblasRowMajor, ofA, ofB, rows, columns, inner, 1, a, aStride, b, bStride,
                        kept, c, cStride);
    }

    // From parities to octants, or back: the transform of Walsh and Hadamard, for the nodes of a
    // chunk.
    template <int Count>
    static HWY_INLINE void transform(const Real* in, size_t inPart, size_t inNode, Real* out,
                                     size_t outPart, size_t outNode)
    {
        for (size_t node = 0; node < chunk; ++node)
        {
            for (size_t lane = 0; lane < raySize; lane += RayKernel<Real>::lanes)
            {
                hn::Vec<D> x[Count];
#pragma GCC unroll 8
                for (int i = 0; i < Count; ++i)
                    x[i] = hn::Load(D(), in + i * inPart + node * inNode + lane);
#pragma GCC unroll 3
                for (int bit = 1; bit < Count; bit *= 2)
                {
#pragma GCC unroll 8
                    for (int i = 0; i < Count; ++i)
                    {
                        if ((i & bit) != 0) continue;
                        const auto difference = x[i] - x[i + bit];
                        x[i] = x[i] + x[i + bit];
                        x[i + bit] = difference;
                    }
                }
#pragma GCC unroll 8
                for (int i = 0; i < Count; ++i)
                    hn::Store(x[i], D(), out + i * outPart + node * outNode + lane);
            }
        }
    }

    HWY_NOINLINE void combine(const Real* in, size_t inPart, size_t inNode, Real* out,
                              size_t outPart, size_t outNode) const
    {
        if (octants_ == 8)
            transform<8>(in, inPart, inNode, out, outPart, outNode);
        else
            transform<4>(in, inPart, inNode, out, outPart, outNode);
    }

    const HermiteBasis& basis_;
    int octants_, octantSize_;
    size_t chunks_, stride_; // the padding keeps the rays of a block out of each other's cache sets
    AlignedVector<Real> values_, trials_, tests_;
    AlignedVector<Real> coefficients_, moments_; // [chunk][polynomial][node]
};

} // namespace dgfs::HWY_NAMESPACE

HWY_AFTER_NAMESPACE();

#endif
