// A collision kernel that constant/dgfsProperties chooses by name. docs/own-models.md shows how to
// add one: derive from this, take the constants from the entries in the constructor, and give
// transportRate.

#pragma once

#include "collision/kernels/CollisionKernel.H"
#include "foam/models/ModelEntries.H"
#include "velocity/GasState.H"
#include "addToRunTimeSelectionTable.H"
#include "runTimeSelectionTables.H"

#include <memory>

namespace Foam
{

class dgfsGasModel : public dgfs::CollisionKernel
{
public:
    TypeName("dgfsGasModel");

    // The mass is that of a molecule, in kg.
    declareRunTimeSelectionTable(autoPtr, dgfsGasModel, dictionary,
                                 (dgfs::ModelEntries & entries, double mass), (entries, mass));

    static dgfs::CheckedDictionary::Words names()
    {
        return dgfs::namesIn(*dictionaryConstructorTablePtr_);
    }

    static std::shared_ptr<const dgfs::CollisionKernel> New(dgfs::ModelEntries& entries,
                                                            double mass);
};

} // namespace Foam
