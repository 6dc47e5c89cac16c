// What libdgfsCuda.so exports. The solver looks these up at run time, and so has no link to CUDA.
#pragma once

#include "collision/CollisionBackend.H"

namespace dgfs
{

// Raise it when CollisionBackend.H or CollisionWeights.H changes, so that a stale library is
// refused.
constexpr int deviceLibraryVersion = 2;

} // namespace dgfs

extern "C"
{
    int dgfsDeviceLibraryVersion();

    // Throws std::runtime_error, with the cause and the remedy, where there is no usable device.
    dgfs::CollisionBackend* dgfsNewDeviceBackend(const dgfs::CollisionWeights& weights,
                                                 const dgfs::BackendHints& hints);
}
