// A function object that cannot work should say so before the run, and not at its first write.
#pragma once

#include "foam/functions/FunctionEntries.H"

namespace dgfs
{

// Makes, executes and writes each function object of controlDict once, in a scratch copy of the
// case. Refuses one that would end the run. One that cannot be made is switched off with a warning,
// as OpenFOAM's solvers do. Every rank must call it.
void tryFunctionObjects(const Foam::fvMesh& mesh, FunctionEntries& entries);

} // namespace dgfs
