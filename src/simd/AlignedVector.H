// A std::vector that starts on a cache line, as the SIMD kernels' aligned loads need.
#pragma once

#include <cstddef>
#include <new>
#include <vector>

namespace dgfs
{

// The system hands out a page at its first use, slowly, and from the memory nearest to that thread.
void claimPagesOnAllThreads(void* memory, std::size_t bytes);

// The heap would keep them, and seldom finds another use for so large a gap.
void returnPages(void* memory, std::size_t bytes);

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

    T* allocate(std::size_t n)
    {
        constexpr std::size_t large = 4 << 20;
        void* const memory = ::operator new(n * sizeof(T), alignment);
        if (n * sizeof(T) >= large) claimPagesOnAllThreads(memory, n * sizeof(T));
        return static_cast<T*>(memory);
    }

    void deallocate(T* p, std::size_t n)
    {
        constexpr std::size_t huge = 40 << 20;
        if (n * sizeof(T) >= huge) returnPages(p, n * sizeof(T));
        ::operator delete(p, alignment);
    }

    bool operator==(const CacheLineAllocator&) const { return true; }

    bool operator!=(const CacheLineAllocator&) const { return false; }
};

template <class T>
using AlignedVector = std::vector<T, CacheLineAllocator<T>>;

template <class T>
struct UnclearedAllocator : CacheLineAllocator<T>
{
    using CacheLineAllocator<T>::CacheLineAllocator;

    void construct(T*) {}
};

// Its numbers start with any value, which spares one thread from clearing them all.
template <class T>
using UnclearedVector = std::vector<T, UnclearedAllocator<T>>;

// Rows of velocities are stored, and swept, in whole packets of this many doubles.
constexpr int packetSize = 16;

constexpr int roundUp(int n, int multiple)
{
    return (n + multiple - 1) / multiple * multiple;
}

} // namespace dgfs
