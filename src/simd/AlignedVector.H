// A std::vector that starts on a cache line, as the SIMD kernels' aligned loads need.
#pragma once

#include <cstddef>
#include <new>
#include <vector>

namespace dgfs
{

template <class T>
struct CacheLineAllocator
{
    using value_type = T;
    static constexpr std::align_val_t alignment{64};

    CacheLineAllocator() = default;

    template <class U>
    CacheLineAllocator(const CacheLineAllocator<U>&)
    {
    }

    T* allocate(std::size_t n) { return static_cast<T*>(::operator new(n * sizeof(T), alignment)); }

    void deallocate(T* p, std::size_t) { ::operator delete(p, alignment); }

    bool operator==(const CacheLineAllocator&) const { return true; }

    bool operator!=(const CacheLineAllocator&) const { return false; }
};

template <class T>
using AlignedVector = std::vector<T, CacheLineAllocator<T>>;

// Rows of velocities are stored, and swept, in whole packets of this many doubles.
constexpr int packetSize = 16;

constexpr int roundUp(int n, int multiple)
{
    return (n + multiple - 1) / multiple * multiple;
}

} // namespace dgfs
