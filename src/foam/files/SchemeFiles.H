// system/fvSchemes and system/fvSolution, which OpenFOAM's mesh asks for and the solver does not
// need.
#pragma once

#include "Time.H"

namespace dgfs
{

// Fills in the kinds of scheme that are missing or empty, for function objects that take
// derivatives.
void addDefaultSchemes(Foam::dictionary& schemes);

// Writes those of the two that are missing or blank, since OpenFOAM's other tools do need them.
void supplySchemeFiles(const Foam::Time& time);

} // namespace dgfs
