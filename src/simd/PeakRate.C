#include "simd/PeakRate.H"
#include "simd/InstructionSets.H"

#include <algorithm>
#include <chrono>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "simd/PeakRate.C"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();

namespace dgfs::HWY_NAMESPACE
{
namespace hn = hwy::HWY_NAMESPACE;

// Returns the number of operations. The seed keeps the compiler from knowing or dropping them.
double multiplyAndAdd(volatile double& seed)
{
    constexpr int steps = 200000, chains = 12; // enough chains to hide the latency
    const hn::ScalableTag<double> d;
    const auto factor = hn::Set(d, seed), term = hn::Set(d, seed);
    hn::Vec<decltype(d)> values[chains];
    for (auto& value : values) value = hn::Set(d, seed);
    for (int step = 0; step < steps; ++step)
    {
#pragma GCC unroll 12
        for (auto& value : values) value = hn::MulAdd(value, factor, term);
    }
    auto sum = hn::Zero(d);
    for (const auto& value : values) sum = sum + value;
    seed = hn::GetLane(sum) / (2 * chains);
    return 2.0 * steps * chains * double(hn::Lanes(d));
}

} // namespace dgfs::HWY_NAMESPACE

HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace dgfs
{
HWY_EXPORT(multiplyAndAdd);

double measurePeakRate()
{
    double best = 0;
    for (double total = 0; total < 0.5;)
    {
        volatile double seed = 0.5;
        const auto start = std::chrono::steady_clock::now();
        const double operations = HWY_DYNAMIC_DISPATCH(multiplyAndAdd)(seed);
        const double seconds =
            std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
        best = std::max(best, operations / seconds);
        total += seconds;
    }
    return best;
}

} // namespace dgfs
#endif
