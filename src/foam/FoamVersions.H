// All that differs between the versions of OpenFOAM.
#pragma once

#include "fileOperation.H"

namespace dgfs
{

inline void installFileHandler(Foam::autoPtr<Foam::fileOperation> handler)
{
#if OPENFOAM >= 2012
    Foam::fileHandler(std::move(handler));
#else
    Foam::fileHandler(handler);
#endif
}

} // namespace dgfs
