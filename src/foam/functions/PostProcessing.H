// The stock solvers' -postProcess: runs the function objects on times that are already written.
#pragma once

#include "argList.H"
#include "fvMesh.H"

namespace dgfs
{

// Before the arguments are parsed. Returns whether they ask for it.
bool addPostProcessOptions(int argc, char* argv[]);

void postProcess(const Foam::argList& args, Foam::Time& time, Foam::fvMesh& mesh);

} // namespace dgfs
