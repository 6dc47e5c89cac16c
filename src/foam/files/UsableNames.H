// Plain messages for names at which OpenFOAM would abort, or which it would misread.
#pragma once

#include "Time.H"

namespace dgfs
{

// Ends the program if the case's path has such a character. Call it before the argList is made.
void refuseUnusablePath(int argc, char* argv[]);

// Call it before the mesh is read.
void refuseUnusablePatchNames(const Foam::Time& time);

} // namespace dgfs
