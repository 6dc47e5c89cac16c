#pragma once

namespace dgfs
{

// From now on, OpenFOAM reads a file that starts with a byte-order mark, as Windows editors save
// it, like one without. Refuses the collated file formats, whose time directories this solver
// cannot guard.
void useTolerantFileHandler();

} // namespace dgfs
