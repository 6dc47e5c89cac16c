// Marks a function that the CUDA library compiles for the GPU as well. It may use no Eigen.
#pragma once

#ifdef __CUDACC__
#define DGFS_DEVICE __host__ __device__ __forceinline__
#else
#define DGFS_DEVICE inline
#endif
