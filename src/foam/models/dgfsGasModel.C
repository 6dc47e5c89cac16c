#include "foam/models/dgfsGasModel.H"

namespace Foam
{

defineTypeNameAndDebug(dgfsGasModel, 0);
defineRunTimeSelectionTable(dgfsGasModel, dictionary);

std::shared_ptr<const dgfs::CollisionKernel> dgfsGasModel::New(dgfs::ModelEntries& entries,
                                                               double mass)
{
    const auto& table = *dictionaryConstructorTablePtr_;
    std::shared_ptr<const dgfs::CollisionKernel> kernel(
        table[entries.model()](entries, mass).ptr());

    // The constants of the stock models may stay, so that only the model's name need be changed.
    entries.refuseUnused({"diameter", "omega", "alpha", "Tref", "epsilon", "sigma", "file"});
    return kernel;
}

} // namespace Foam
