#include "collision/cpu/CpuBackend.H"
#include "collision/cpu/ShiftTables.H"
#include "simd/InstructionSets.H"

#include <algorithm>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "collision/cpu/CpuBackend.C"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "collision/cpu/ShiftWorker-inl.H"

HWY_BEFORE_NAMESPACE();

namespace dgfs::HWY_NAMESPACE
{

template <class T>
class CpuBackend : public CollisionBackend
{
public:
    CpuBackend(const CollisionWeights& weights, bool evenInZ)
        : tables_(weights, LaneCube<T>::lanes), evenInZ_(evenInZ)
    {
    }

    std::string description() const override
    {
        return std::string("cpu (") + hwy::TargetName(HWY_TARGET) + ")";
    }

    std::unique_ptr<CollisionWorker> newWorker() const override
    {
        return std::make_unique<ShiftWorker<T>>(tables_, evenInZ_);
    }

private:
    ShiftTables<T> tables_;
    bool evenInZ_;
};

std::unique_ptr<CollisionBackend> newBackendOn(const CollisionWeights& weights,
                                               const BackendHints& hints)
{
    if (hints.singlePrecision) return std::make_unique<CpuBackend<float>>(weights, hints.evenInZ);
    return std::make_unique<CpuBackend<double>>(weights, hints.evenInZ);
}

} // namespace dgfs::HWY_NAMESPACE

HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace dgfs
{
HWY_EXPORT(newBackendOn);

std::unique_ptr<CollisionBackend> newCpuBackend(const CollisionWeights& weights,
                                                const BackendHints& hints)
{
    return HWY_DYNAMIC_DISPATCH(newBackendOn)(weights, hints);
}

} // namespace dgfs
#endif
