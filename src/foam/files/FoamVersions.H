// All that differs between the versions of OpenFOAM.
#pragma once

#include "SolverPerformance.H"
#include "Time.H"
#include "fileOperation.H"
#include "fvMesh.H"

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

// Reads again what function objects remember between runs.
inline void resetFunctionState(Foam::functionObjectList& functions)
{
#if OPENFOAM >= 2112
    functions.resetPropertiesDict();
#else
    functions.resetState();
#endif
}

template <class Type>
void setSolverPerformance(const Foam::fvMesh& mesh,
                          const Foam::SolverPerformance<Type>& performance)
{
#if OPENFOAM >= 2312
    mesh.data().setSolverPerformance(performance);
#else
    mesh.setSolverPerformance(performance);
#endif
}

} // namespace dgfs
