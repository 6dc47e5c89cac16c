#include "simd/PacketKernels.H"
#include "simd/InstructionSets.H"

#include <cmath>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "simd/PacketKernels.C"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "simd/Packet-inl.H"

HWY_BEFORE_NAMESPACE();

namespace dgfs::HWY_NAMESPACE
{

HWY_FLATTEN void shiftHermiteLinesOn(const std::vector<CoefficientLine>& lines, int degree,
                                     const double* scale, const double* shift, bool transposed,
                                     double* coefficients)
{
    constexpr int size = largestHermiteDegree + 1;
    Packet w[size][size], in[size];
    w[0][0] = Packet::of(1);
    for (int q = 0; q < degree; ++q)
    {
        for (int p = 0; p <= q + 1; ++p)
        {
            // By the recurrence of the polynomials, in the new variable and in the old.
            Packet sum = Packet::of(0);
            if (p > 0) sum.add(Packet::of(std::sqrt(p)), w[q][p - 1]);
            if (p < q) sum.add(Packet::of(std::sqrt(p + 1)), w[q][p + 1]);
            sum.multiply(Packet::load(scale));
            if (p <= q) sum.subtract(Packet::load(shift), w[q][p]);
            if (p < q) sum.subtract(Packet::of(std::sqrt(q)), w[q - 1][p]);
            sum.multiply(Packet::of(1 / std::sqrt(q + 1)));
            w[q + 1][p] = sum;
        }
    }

    for (const CoefficientLine& line : lines)
    {
        const int count = int(line.places.size()), *const powers = line.powers.data();
        for (int j = 0; j < count; ++j)
            in[j] = Packet::load(coefficients + size_t(line.places[j]) * packetSize);
        for (int i = 0; i < count; ++i)
        {
            Packet sum = Packet::of(0);
            for (int j = transposed ? i : 0; j < (transposed ? count : i + 1); ++j)
                sum.add(transposed ? w[powers[j]][powers[i]] : w[powers[i]][powers[j]], in[j]);
            sum.store(coefficients + size_t(line.places[i]) * packetSize);
        }
    }
}

HWY_FLATTEN void addQuadraticOn(const QuadraticMap& map, const double* a, const double* b,
                                const double* factor, double* result)
{
    const int* const ks = map.ks.data();
    const double* const values = map.values.data();
    Packet total = Packet::of(0);
    int e = 0;
    for (auto run = map.runs.begin(); run != map.runs.end(); ++run)
    {
        Packet sum = Packet::of(0);
        for (; e < run->end; ++e)
            sum.add(Packet::of(values[e]), Packet::load(b + size_t(ks[e]) * packetSize));
        total.add(sum, Packet::load(a + size_t(run->j) * packetSize));
        if (run + 1 != map.runs.end() && run[1].i == run->i) continue;

        double* const entry = result + size_t(run->i) * packetSize;
        sum = Packet::load(entry);
        sum.add(total, Packet::load(factor));
        sum.store(entry);
        total = Packet::of(0);
    }
}

} // namespace dgfs::HWY_NAMESPACE

HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace dgfs
{
HWY_EXPORT(shiftHermiteLinesOn);
HWY_EXPORT(addQuadraticOn);

void shiftHermiteLines(const std::vector<CoefficientLine>& lines, int degree, const double* scale,
                       const double* shift, bool transposed, double* coefficients)
{
    HWY_DYNAMIC_DISPATCH(shiftHermiteLinesOn)
    (lines, degree, scale, shift, transposed, coefficients);
}

void QuadraticMap::add(const double* a, const double* b, const double* factor, double* result) const
{
    HWY_DYNAMIC_DISPATCH(addQuadraticOn)(*this, a, b, factor, result);
}

} // namespace dgfs
#endif
