// The instruction sets that the SIMD kernels are compiled for. Highway picks the best at run time.
// Include this before any Highway header.
#pragma once

// SSSE3 and all that ranks above plain AVX-512, which has the lower bits, add compile time and no
// speed. Scalable vectors cannot be held in arrays.
#define HWY_DISABLED_TARGETS                                                                       \
    (HWY_SSSE3 | (HWY_AVX3 - 1) | HWY_SVE | HWY_SVE2 | HWY_SVE_256 | HWY_SVE2_128 | HWY_RVV)

#include <cstdint>
#include <string>
#include <vector>

namespace dgfs
{

struct InstructionSet
{
    std::string name;
    std::int64_t target;
};

// Those that this machine can run, best first.
std::vector<InstructionSet> instructionSets();

// Makes every kernel use this one from now on; a target of 0 returns to the best.
void restrictInstructionSet(std::int64_t target);

} // namespace dgfs
