#pragma once

namespace dgfs
{

// The bytes that this process can still have when this many share the node, within the limits of
// its control group and of ulimit. Very large where the system does not say.
double availableMemory(int sharing);

} // namespace dgfs
