#include "simd/AlignedVector.H"

#include <cstdint>
#include <sys/mman.h>

namespace dgfs
{

namespace
{

constexpr std::size_t page = 4096;

// For the whole pages among these bytes.
void advise(void* memory, std::size_t bytes, int advice)
{
    const std::size_t skipped = page - reinterpret_cast<std::uintptr_t>(memory) % page;
    madvise(static_cast<char*>(memory) + skipped, (bytes - skipped) / page * page, advice);
}

} // namespace

void returnPages(void* memory, std::size_t bytes)
{
    advise(memory, bytes, MADV_DONTNEED);
}

void claimPagesOnAllThreads(void* memory, std::size_t bytes)
{
#ifdef MADV_HUGEPAGE
    // Large pages are quicker to hand out, and to find again. The system may ignore the wish.
    advise(memory, bytes, MADV_HUGEPAGE);
#endif

#pragma omp parallel for schedule(static)
    for (std::size_t at = 0; at < bytes; at += page) static_cast<char*>(memory)[at] = 0;
}

} // namespace dgfs
