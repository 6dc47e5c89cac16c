#include "collision/CollisionBackend.H"
#include "collision/cpu/CpuBackend.H"
#include "collision/reference/ReferenceBackend.H"

#include <stdexcept>

namespace dgfs
{

std::vector<std::string> backendNames()
{
    return {"auto", "cpu", "cuda", "reference"};
}

std::unique_ptr<CollisionBackend> newBackend(const std::string& name, const CollisionWeights& weights, const BackendHints& hints)
{
    if (name == "reference") return newReferenceBackend(weights);
    if (name == "cpu" || name == "auto") return newCpuBackend(weights, hints);
    if (name == "cuda") throw std::runtime_error("This build has no CUDA library; use backend cpu");
    throw std::invalid_argument("Unknown back end " + name + "; choose auto, cpu, cuda or reference");
}

} // namespace dgfs
