#include "simd/AlignedVector.H"

namespace dgfs
{

void claimPagesOnAllThreads(void* memory, std::size_t bytes)
{
    constexpr std::size_t page = 4096;
#pragma omp parallel for schedule(static)
    for (std::size_t at = 0; at < bytes; at += page) static_cast<char*>(memory)[at] = 0;
}

} // namespace dgfs
