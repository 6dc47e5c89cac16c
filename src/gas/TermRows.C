#include "gas/TermRows.H"

#include "simd/FlushDenormals.H"

namespace dgfs
{

TermRows::TermRows(const Gas& gas, std::vector<const VelocityGrid*> grids, LocalTerms terms,
                   CompactSettings settings)
    : grids_(std::move(grids)), terms_(std::move(terms)),
      plain_(gas.kernel(gas.heaviest(), gas.heaviest()), {settings.degree, settings.theta, true},
             grids_[0]->evenInZ())
{
}

void TermRows::add(const double* f, double* q, std::size_t count) const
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
            frames.fill(own.usable(stateOf(invariants(*grids_[c], f + at))));
            const double density = own.analyse(f + at, frames[0], moments.data());
            plain_.unweigh(moments.data(), a.data());
            a[0] += density;
            terms_.evaluate(int(c), basis, frames, a.data(), moments.data());
            plain_.unweigh(moments.data(), a.data());

            Invariants wanted = basis.invariantsOf(moments.data(), packetSize, 1);
            wanted[4] *= 2;
            own.synthesise(a.data(), 0, wanted, row.data());
            for (std::size_t v = 0; v < length; ++v) q[at + v] += row[v];
            std::fill(moments.begin(), moments.end(), 0.0);
        }
    }
}

} // namespace dgfs
