#include "collision/CollisionBackend.H"
#include "collision/BackendTrial.H"
#include "collision/cpu/CpuBackend.H"
#include "collision/HostRows.H"
#include "collision/cuda/CudaBackend.H"
#include "collision/reference/ReferenceBackend.H"

#include <stdexcept>

namespace dgfs
{

std::unique_ptr<RowWorker> CollisionBackend::newRowWorker(const RowLayout& layout,
                                                          const CollisionWeights& weights) const
{
    return std::make_unique<HostRows>(*layout.map, weights, newWorker());
}

std::vector<std::string> backendNames()
{
    return {"auto", "cpu", "cuda", "reference"};
}

std::unique_ptr<CollisionBackend> newBackend(const std::string& name,
                                             const CollisionWeights& weights,
                                             const BackendHints& hints, const RowLayout* rows)
{
    if (name == "reference") return newReferenceBackend(weights);
    if (name == "cpu") return newCpuBackend(weights, hints);
    if (name != "auto" && name != "cuda")
        throw std::invalid_argument("Unknown back end " + name
                                    + "; choose auto, cpu, cuda or reference");

    std::unique_ptr<CollisionBackend> cpu = newCpuBackend(weights, hints), device;
    BackendTrial trial;
    try
    {
        device = newHostTestBackend(weights, hints);
        if (!device) device = newCudaBackend(weights, hints);
        trial = BackendTrial::of(*device, *cpu, weights, hints, rows);
    }
    catch (const std::runtime_error& error)
    {
        const std::string cause = error.what();
        if (name == "cuda")
            throw std::runtime_error("backend cuda cannot run: " + cause
                                     + ". With backend auto or cpu, no GPU is needed.");
        cpu->remark = "; no GPU is used, as " + cause.substr(0, cause.find(". "));
        return cpu;
    }

    if (name == "cuda" && !trial.agrees())
        throw std::runtime_error("backend cuda gives wrong results on " + device->description()
                                 + ": " + trial.figures()
                                 + ". Set backend cpu in system/dgfsSolution, and report this.");
    device->remark = "; " + trial.figures();
    cpu->remark = std::string("; the GPU is not used, as it ")
                  + (trial.agrees() ? "is slower: " : "gives wrong results: ") + trial.figures();
    return name == "cuda" || trial.favoursDevice() ? std::move(device) : std::move(cpu);
}

} // namespace dgfs
