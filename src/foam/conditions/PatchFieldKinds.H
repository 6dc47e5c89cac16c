// What each of OpenFOAM's patch field types means for a rarefied gas.
#pragma once

#include "fvPatchField.H"

#include <cstdint>
#include <string>

namespace dgfs
{

enum class FieldKind : std::uint8_t
{
    constant,   // fixed values that never change
    prescribed, // fixed values that may follow the time
    computed,   // fixed values that may follow the gas too
    stream,     // the constant state of what enters
    inflow,     // the same, but only where the gas enters on the whole
    total,      // the constant state of what enters, once it is at rest
    flowRate,
    following, // takes the gas's own value
    unusable
};

struct PatchFieldKind
{
    template <class Type>
    explicit PatchFieldKind(const Foam::fvPatchField<Type>& field);

    bool varies() const
    {
        return kind == FieldKind::prescribed || kind == FieldKind::computed
               || kind == FieldKind::flowRate;
    }

    FieldKind kind = FieldKind::unusable;
    bool ofWall = false; // a velocity that is meant for walls
    std::string remedy;  // for a type that is unusable for a reason of its own
};

// Its entries, as they would be written.
template <class Type>
Foam::dictionary entriesOf(const Foam::fvPatchField<Type>& field);

// A mixed condition gives what enters by its reference value, and a total one by its p0 or T0.
template <class Type>
const Foam::Field<Type>& givenValues(const Foam::fvPatchField<Type>& field);

} // namespace dgfs
