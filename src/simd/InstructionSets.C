#include "simd/InstructionSets.H"

#include <hwy/highway.h>

namespace dgfs
{

std::vector<InstructionSet> instructionSets()
{
    std::vector<InstructionSet> sets;
    for (const std::int64_t target : hwy::SupportedAndGeneratedTargets())
        sets.push_back({hwy::TargetName(target), target});
    return sets;
}

void restrictInstructionSet(std::int64_t target)
{
    hwy::SetSupportedTargetsForTest(target);
}

} // namespace dgfs
