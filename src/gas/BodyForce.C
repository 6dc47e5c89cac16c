#include "gas/BodyForce.H"

#include "simd/FlushDenormals.H"

namespace dgfs
{

void forceMoments(const HermiteBasis& basis, const Vector& acceleration,
                  const std::array<GasState, packetSize>& frames, const double* moments,
                  double* out)
{
    Lanes inverseWidths{};
    for (int lane = 0; lane < packetSize; ++lane)
        inverseWidths[lane] = 1 / std::sqrt(frames[lane].theta);
    std::fill_n(out, basis.size() * packetSize, 0.0);
    for (int i = 0; i < basis.size(); ++i)
    {
        for (int d = 0; d < 3; ++d)
        {
            HermiteBasis::Powers lower = basis.powers(i);
            const double factor = acceleration[d] * std::sqrt(lower[d]--);
            if (const int j = basis.indexOf(lower); j >= 0)
                for (int lane = 0; lane < packetSize; ++lane)
                    out[i * packetSize + lane] +=
                        factor * inverseWidths[lane] * moments[j * packetSize + lane];
        }
    }
}

BodyForce::BodyForce(const Gas& gas, std::vector<const VelocityGrid*> grids, Vector acceleration,
                     CompactSettings settings)
    : grids_(std::move(grids)), acceleration_(std::move(acceleration)),
      plain_(gas.kernel(gas.heaviest(), gas.heaviest()), {settings.degree, settings.theta, true},
             grids_[0]->evenInZ())
{
}

void BodyForce::add(const double* f, double* q, std::size_t count) const
{
    const std::size_t length = grids_[0]->size();
    const HermiteBasis& basis = plain_.basis();
#pragma omp parallel
    for (std::size_t c = 0; c < grids_.size(); ++c)
    {
        const FlushDenormals flush;
        CompactRow own(*grids_[c], plain_);
        AlignedVector<double> moments(plain_.packetLength()), a(moments.size()), row(length);
        std::array<GasState, packetSize> frames;
#pragma omp for schedule(static)
        for (std::size_t at = c * count * length; at < (c + 1) * count * length; at += length)
        {
            const Invariants sums = invariants(*grids_[c], f + at);
            frames.fill(own.usable(stateOf(sums)));
            const double density = own.analyse(f + at, frames[0], moments.data());
            plain_.unweigh(moments.data(), a.data());
            a[0] += density;
            forceMoments(basis, acceleration_, frames, a.data(), moments.data());
            plain_.unweigh(moments.data(), a.data());

            const Vector push = acceleration_ / std::sqrt(frames[0].theta), gained = density * push;
            const double square = 2 * push.dot(sums.segment<3>(1) - density * frames[0].velocity)
                                  / std::sqrt(frames[0].theta);
            own.synthesise(a.data(), 0, {0, gained.x(), gained.y(), gained.z(), square},
                           row.data());
            for (std::size_t v = 0; v < length; ++v) q[at + v] += row[v];
            std::fill(moments.begin(), moments.end(), 0.0);
        }
    }
}

} // namespace dgfs
