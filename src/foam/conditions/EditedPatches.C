#include "foam/conditions/EditedPatches.H"
#include "foam/files/CheckedDictionary.H"
#include "foam/conditions/PatchFieldKinds.H"

#include "Time.H"

namespace dgfs
{
namespace
{

// Of the components, and of the magnitude.
template <class Type>
Foam::scalarList meansOf(const Foam::Field<Type>& values)
{
    Foam::scalarList means;
    const double count = std::max(Foam::returnReduce(values.size(), Foam::sumOp<Foam::label>()), 1);
    const Type sum = Foam::gSum(values);
    for (int d = 0; d < Foam::pTraits<Type>::nComponents; ++d)
        means.append(Foam::component(sum, d) / count);
    means.append(Foam::gSum(Foam::mag(values)()) / count);
    return means;
}

// OpenFOAM's tools write a file again with six digits, unless controlDict has fewer.
double writtenRounding()
{
    return std::pow(10.0, 2 - std::min(int(Foam::IOstream::defaultPrecision()), 6));
}

template <class Type>
bool changedSince(const Foam::dictionary& written, const Foam::word& key,
                  const Foam::Field<Type>& values)
{
    const Foam::scalarField now(meansOf(values)),
        before(written.getOrDefault<Foam::scalarList>(key, now));
    return before.size() == now.size()
           && Foam::max(Foam::mag(now - before)()) > writtenRounding() * before.last() + 1e-30;
}

template <class Type>
bool differ(const Foam::Field<Type>& a, const Foam::Field<Type>& b)
{
    return Foam::gSum(Foam::mag(a - b)()) > writtenRounding() * Foam::gSum(Foam::mag(a)());
}

// Patches that only the mesh defines, which differ between ranks, are left out.
template <class Field>
std::vector<Foam::label> physicalPatches(const Field& field)
{
    std::vector<Foam::label> indices;
    for (const Foam::fvPatch& patch : field.mesh().boundary())
        if (!Foam::polyPatch::constraintType(patch.type())) indices.push_back(patch.index());
    return indices;
}

} // namespace

template <class Field>
Foam::dictionary patchMeans(const Field& field)
{
    Foam::dictionary means, patches;
    for (const Foam::label index : physicalPatches(field))
        patches.add(field.mesh().boundary()[index].name(), meansOf(field.boundaryField()[index]));
    means.add("cells", meansOf(field.primitiveField()));
    means.add("patches", patches);
    return means;
}

template <class Field>
std::vector<Foam::label> adoptEditedPatches(const Field& field, Field& conditions)
{
    using PatchField = Foam::fvPatchField<typename Field::value_type>;
    const Foam::fileName notes = field.time().path() / field.instance() / "uniform";
    const Foam::dictionary means =
        readDictionary(notes / patchMeansName).subOrEmptyDict(field.name());
    const std::vector<Foam::label> patches = physicalPatches(field);
    const auto calculated = [&](Foam::label index)
    { return field.boundaryField()[index].type() == "calculated"; };
    const bool written =
        Foam::isDir(notes) || std::any_of(patches.begin(), patches.end(), calculated);
    const bool newCells = changedSince(means, "cells", field.primitiveField());

    std::vector<Foam::label> adopted;
    for (const Foam::label index : patches)
    {
        const PatchField &own = field.boundaryField()[index],
                         &condition = conditions.boundaryField()[index];
        const std::string where = "Patch '" + own.patch().name() + "' of " + field.instance() + "/"
                                  + field.name(),
                          other = conditions.name();
        const bool fixed = PatchFieldKind(condition).kind != FieldKind::following
                           && condition.type() != "calculated";
        const bool distinct = own.type() != condition.type()
                              || (fixed && differ(givenValues(own), givenValues(condition)));
        if (!calculated(index))
        {
            // Where both are made by hand or by mapFields, which spoils the field's own patch
            // values.
            if (!written && distinct)
                warn(joined(where, " differs from that of ", other,
                            ", which is used. Edit or remove ", other, " to change it."));
            if (!written || !distinct) continue;
            conditions.boundaryFieldRef().set(index, own.clone(conditions.internalField()));
        }
        else
        {
            // setFields and mapFields change the cells, and the patches along with them.
            if (!changedSince(means.subOrEmptyDict("patches"), own.patch().name(), own)
                || !differ(own, own.patchInternalField()()))
                continue;
            if (newCells || !fixed)
            {
                warn(joined(
                    where,
                    " has other values than were written, which are not used. To make them a "
                    "condition, give it the type fixedValue, or edit ",
                    other, "."));
                continue;
            }
            conditions.boundaryFieldRef().set(
                index, PatchField::New("fixedValue", own.patch(), conditions.internalField()));
            conditions.boundaryFieldRef()[index] == own;
        }
        note(joined(where, " has been edited, and takes the place of that of ", other, "."));
        adopted.push_back(index);
    }
    return adopted;
}

template Foam::dictionary patchMeans(const Foam::volScalarField&);
template Foam::dictionary patchMeans(const Foam::volVectorField&);
template std::vector<Foam::label> adoptEditedPatches(const Foam::volScalarField&,
                                                     Foam::volScalarField&);
template std::vector<Foam::label> adoptEditedPatches(const Foam::volVectorField&,
                                                     Foam::volVectorField&);

} // namespace dgfs
