#pragma once

#include "collision/CollisionBackend.H"

namespace dgfs
{

// Loads libdgfsCuda.so from beside libdgfs.so. Throws std::runtime_error, with the cause and the
// remedy, where the library, the driver or a device is missing.
std::unique_ptr<CollisionBackend> newCudaBackend(const CollisionWeights& weights,
                                                 const BackendHints& hints);

// The same source built for the host, which only the tests make, and name in
// DGFS_TEST_DEVICE_LIBRARY. Null when they have not.
std::unique_ptr<CollisionBackend> newHostTestBackend(const CollisionWeights& weights,
                                                     const BackendHints& hints);

} // namespace dgfs
