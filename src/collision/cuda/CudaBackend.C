#include "collision/cuda/CudaBackend.H"
#include "collision/cuda/DeviceLibrary.H"

#include <dlfcn.h>

#include <cstdlib>
#include <filesystem>
#include <stdexcept>

namespace dgfs
{
namespace
{

// A library stays loaded until the process ends.
std::unique_ptr<CollisionBackend>
loadBackend(const std::string& path, const CollisionWeights& weights, const BackendHints& hints)
{
    void* const library = dlopen(path.c_str(), RTLD_NOW | RTLD_LOCAL);
    if (!library)
        throw std::runtime_error(
            std::string("the CUDA library cannot be loaded (") + dlerror()
            + "). Put the CUDA Toolkit's lib64 on LD_LIBRARY_PATH, or run Allwmake again");

    const auto version = reinterpret_cast<decltype(&dgfsDeviceLibraryVersion)>(
        dlsym(library, "dgfsDeviceLibraryVersion"));
    const auto make =
        reinterpret_cast<decltype(&dgfsNewDeviceBackend)>(dlsym(library, "dgfsNewDeviceBackend"));
    if (!version || !make || version() != deviceLibraryVersion)
        throw std::runtime_error(path + " is from another version of dgfsFoam. Run Allwmake again");
    return std::unique_ptr<CollisionBackend>(make(weights, hints));
}

} // namespace

std::unique_ptr<CollisionBackend> newCudaBackend(const CollisionWeights& weights,
                                                 const BackendHints& hints)
{
    Dl_info self{};
    dladdr(reinterpret_cast<void*>(&newCudaBackend), &self);
    const std::filesystem::path path =
        std::filesystem::path(self.dli_fname).replace_filename("libdgfsCuda.so").lexically_normal();
    if (!std::filesystem::exists(path))
        throw std::runtime_error("the library " + path.string()
                                 + " was not built. Install the CUDA Toolkit, put nvcc on the "
                                   "PATH, and run Allwmake again");

    // Asking this first spares every machine without a GPU the loading of cuFFT.
    if (!dlopen("libcuda.so.1", RTLD_LAZY | RTLD_LOCAL))
        throw std::runtime_error(
            "there is no NVIDIA driver (libcuda.so.1). Install it, or run on a node with a GPU");
    return loadBackend(path, weights, hints);
}

std::unique_ptr<CollisionBackend> newHostTestBackend(const CollisionWeights& weights,
                                                     const BackendHints& hints)
{
    const char* const path = std::getenv("DGFS_TEST_DEVICE_LIBRARY");
    return path ? loadBackend(path, weights, hints) : nullptr;
}

} // namespace dgfs
