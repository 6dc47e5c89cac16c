#include "collision/cuda/DeviceLibrary.H"
#include "collision/cuda/device/CudaPlatform.H"
#include "collision/cuda/device/DeviceBackend.H"

int dgfsDeviceLibraryVersion()
{
    return dgfs::deviceLibraryVersion;
}

dgfs::CollisionBackend* dgfsNewDeviceBackend(const dgfs::CollisionWeights& weights,
                                             const dgfs::BackendHints& hints)
{
    return dgfs::device::newDeviceBackend<dgfs::device::CudaPlatform>(weights, hints);
}
