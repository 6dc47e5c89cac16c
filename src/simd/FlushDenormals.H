// While it lives, this thread takes denormal numbers for zero. Products of Maxwellian tails fall in
// their range, where many processors are a hundred times slower.
#pragma once

#if defined(__SSE2__)
#include <xmmintrin.h>
#endif

namespace dgfs
{

class FlushDenormals
{
public:
#if defined(__SSE2__)
    FlushDenormals() : saved_(_mm_getcsr())
    {
        _mm_setcsr(saved_ | flushResults | flushInputs);
    }

    ~FlushDenormals()
    {
        _mm_setcsr(saved_);
    }
#else
    FlushDenormals() : saved_(0) {}
#endif
    FlushDenormals(const FlushDenormals&) = delete;
    FlushDenormals& operator=(const FlushDenormals&) = delete;

private:
    static constexpr unsigned flushResults = 0x8000, flushInputs = 0x40;
    unsigned saved_;
};

} // namespace dgfs
