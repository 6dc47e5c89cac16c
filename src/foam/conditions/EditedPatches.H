// A written time has the gas's own p, T and U, on patches of type calculated, and the conditions in
// boundaryP, boundaryT and boundaryU. Users edit either, and both edits must count.
#pragma once

#include "volFields.H"

#include <vector>

namespace dgfs
{

// The file in <time>/uniform that tells written values from edited ones.
constexpr const char* patchMeansName = "dgfsPatchMeans";

// The field's entry in that file. Every rank must call it.
template <class Field>
Foam::dictionary patchMeans(const Field& field);

// Copies into the conditions the patches of the field that have been given another type or other
// values, and returns their indices. Every rank must call it.
template <class Field>
std::vector<Foam::label> adoptEditedPatches(const Field& field, Field& conditions);

} // namespace dgfs
