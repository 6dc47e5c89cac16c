#include "collision/CollisionBackend.H"
#include "collision/cpu/CpuBackend.H"
#include "collision/cuda/CudaBackend.H"
#include "collision/reference/ReferenceBackend.H"

#include <stdexcept>

namespace dgfs
{

std::vector<std::string> backendNames()
{
    return {"auto", "cpu", "cuda", "reference"};
}

std::unique_ptr<CollisionBackend>
newBackend(const std::string& name, const CollisionWeights& weights, const BackendHints& hints)
{
    if (name == "reference") return newReferenceBackend(weights);
    if (name == "cpu") return newCpuBackend(weights, hints);
    if (name != "auto" && name != "cuda")
        throw std::invalid_argument("Unknown back end " + name
                                    + "; choose auto, cpu, cuda or reference");

    if (auto backend = name == "auto" ? newHostTestBackend(weights, hints) : nullptr)
        return backend;
    try
    {
        return newCudaBackend(weights, hints);
    }
    catch (const std::runtime_error& error)
    {
        if (name == "cuda")
            throw std::runtime_error(std::string("backend cuda cannot run: ") + error.what()
                                     + ". With backend auto or cpu, no GPU is needed.");
        const std::string cause = error.what();
        std::unique_ptr<CollisionBackend> backend = newCpuBackend(weights, hints);
        backend->remark = "; no GPU is used, as " + cause.substr(0, cause.find(". "));
        return backend;
    }
}

} // namespace dgfs
