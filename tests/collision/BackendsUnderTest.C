#include "collision/BackendsUnderTest.H"
#include "collision/cuda/CudaBackend.H"
#include "collision/kernels/SoftSphereKernel.H"
#include "simd/InstructionSets.H"

#include <hwy/targets.h>

namespace dgfs::test
{

std::vector<BackendUnderTest> backendsUnderTest()
{
    std::vector<BackendUnderTest> backends;
    for (const InstructionSet& set : instructionSets())
    {
        backends.push_back(
            {"cpu_" + set.name, [set](const CollisionWeights& weights, const BackendHints& hints)
             {
                 restrictInstructionSet(set.target);
                 std::unique_ptr<CollisionBackend> backend = newBackend("cpu", weights, hints);
                 restrictInstructionSet(0);
                 EXPECT_EQ(backend->description(), "cpu (" + set.name + ")");
                 return backend;
             }});
    }
    for (std::int64_t rest = HWY_TARGETS & ~hwy::SupportedTargets(); rest != 0; rest &= rest - 1)
    {
        const std::string name = hwy::TargetName(rest & -rest);
        backends.push_back({"cpu_" + name, {}, [name] { return "This processor lacks " + name; }});
    }
    backends.push_back({"cudaSourceOnHost", newHostTestBackend,
                        []
                        {
                            return std::string(
                                std::getenv("DGFS_TEST_DEVICE_LIBRARY")
                                    ? ""
                                    : "Alltest runs this on the host build of the CUDA source");
                        }});
    backends.push_back(
        {"cuda", newCudaBackend,
         []() -> std::string
         {
             try
             {
                 CollisionSettings settings;
                 settings.modes = settings.radii = 4;
                 newCudaBackend(CollisionWeights(SoftSphereKernel(1, 1, 1, 1), settings, 1), {});
                 return "";
             }
             catch (const std::runtime_error& error)
             {
                 return std::string("No GPU: ") + error.what();
             }
         }});
    return backends;
}

} // namespace dgfs::test
