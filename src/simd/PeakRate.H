#pragma once

namespace dgfs
{

// The operations a second that independent fused multiply-adds in double reach on this thread, on
// the best instruction set. It takes half a second.
double measurePeakRate();

} // namespace dgfs
