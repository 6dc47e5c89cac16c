#include "foam/models/dgfsWallModel.H"

namespace dgfs
{

// OpenFOAM's macros expect it.
using Foam::word;

// One of the numerics' own, under its name in the case.
class StockWall : public Foam::dgfsWallModel
{
public:
    explicit StockWall(std::shared_ptr<const WallModel> model) : model_(std::move(model)) {}

    std::unique_ptr<BoundaryModel> onGrid(const VelocityGrid& grid) const override
    {
        return model_->onGrid(grid);
    }

    bool specular() const override { return model_->specular(); }

    std::optional<double> mirroredShare() const override { return model_->mirroredShare(); }

    bool diffuse() const override { return model_->diffuse(); }

protected:
    double ownInternalAccommodation() const override { return model_->internalAccommodation(); }

    static double share(ModelEntries& entries, const std::string& key, double largest = 1)
    {
        return entries.number(key, {0, largest, "It is a share, not a percentage."});
    }

private:
    std::shared_ptr<const WallModel> model_;
};

struct DiffuseEntry : StockWall
{
    TypeName("diffuse");

    explicit DiffuseEntry(ModelEntries& /*entries*/) : StockWall(maxwellWall(1)) {}
};

struct SpecularEntry : StockWall
{
    TypeName("specular");

    explicit SpecularEntry(ModelEntries& /*entries*/) : StockWall(maxwellWall(0)) {}
};

struct MaxwellEntry : StockWall
{
    TypeName("Maxwell");

    explicit MaxwellEntry(ModelEntries& entries)
        : StockWall(maxwellWall(share(entries, "accommodation")))
    {
    }
};

struct CercignaniLampisEntry : StockWall
{
    TypeName("CercignaniLampis");

    explicit CercignaniLampisEntry(ModelEntries& entries)
        : StockWall(cercignaniLampisWall(
            {share(entries, "normalAccommodation"), share(entries, "tangentialAccommodation", 2)}))
    {
    }
};

using Foam::dgfsWallModel;

defineTypeNameAndDebug(DiffuseEntry, 0);
addToRunTimeSelectionTable(dgfsWallModel, DiffuseEntry, dictionary);
defineTypeNameAndDebug(SpecularEntry, 0);
addToRunTimeSelectionTable(dgfsWallModel, SpecularEntry, dictionary);
defineTypeNameAndDebug(MaxwellEntry, 0);
addToRunTimeSelectionTable(dgfsWallModel, MaxwellEntry, dictionary);
defineTypeNameAndDebug(CercignaniLampisEntry, 0);
addToRunTimeSelectionTable(dgfsWallModel, CercignaniLampisEntry, dictionary);

} // namespace dgfs
