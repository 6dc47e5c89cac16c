// Finds out before any work that a run could not keep its results.
#pragma once

#include "Time.H"

namespace dgfs
{

// Stops unless the case, and all in it that the run may write again, can be written. Writes
// nothing.
void checkWritable(const Foam::Time& time);

// Stops unless the disk has room for this many bytes of each rank. Every rank must call it.
void checkDiskSpace(const Foam::Time& time, double bytes);

} // namespace dgfs
