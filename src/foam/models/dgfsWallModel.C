#include "foam/models/dgfsWallModel.H"

namespace Foam
{

defineTypeNameAndDebug(dgfsWallModel, 0);
defineRunTimeSelectionTable(dgfsWallModel, dictionary);

std::shared_ptr<const dgfs::WallModel> dgfsWallModel::New(const dictionary& given,
                                                          const fileName& caseFolder)
{
    const auto& table = *dictionaryConstructorTablePtr_;
    dgfs::ModelEntries entries(given, dgfs::namesIn(table), caseFolder);
    std::shared_ptr<const dgfs::WallModel> model(table[entries.model()](entries).ptr());
    entries.refuseUnused({});
    return model;
}

} // namespace Foam
