// OpenFOAM takes the first value of a field's entry, and drops what follows it: 6,9 becomes 6.
#pragma once

#include "dictionary.H"

namespace dgfs
{

// The first token after the entry's value, or none. The entry is no dictionary.
const Foam::token* strayToken(const Foam::entry& entry);

// Stops with file and line at the first one in a field's file.
void refuseStrayTokens(const Foam::dictionary& field, const Foam::fileName& path);

} // namespace dgfs
