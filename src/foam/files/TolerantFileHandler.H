#pragma once

namespace dgfs
{

// From now on, OpenFOAM reads a file that starts with a byte-order mark, as Windows editors save
// it, like one without, and can do without fvSchemes and fvSolution. Refuses the collated file
// formats, whose time directories this solver cannot guard.
void useTolerantFileHandler();

} // namespace dgfs
