// constant/dgfsProperties: the gas, the walls' models, and the shape of the initial distribution.
#pragma once

#include "gas/Gas.H"
#include "foam/files/CheckedDictionary.H"
#include "transport/Patch.H"

#include "polyMesh.H"

#include <memory>

namespace dgfs
{

struct GasProperties : Gas
{
    explicit GasProperties(const Foam::polyMesh& mesh);

    std::string description;

    std::vector<std::shared_ptr<const WallModel>> walls; // for each patch of the mesh
    double initialBkw = 1;

private:
    void readNamedGas(const CheckedDictionary& properties);

    void setSpecies(const Species& species) { Gas::operator=(Gas({species})); }

    void readModel(const Foam::dictionary& gas, const Foam::fileName& caseFolder);
    void readWalls(const Foam::dictionary& entries, const Foam::polyBoundaryMesh& patches);
};

} // namespace dgfs
