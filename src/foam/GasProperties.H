// constant/dgfsProperties: the gas, the walls' models, and the shape of the initial distribution.
#pragma once

#include "collision/kernels/CollisionKernel.H"
#include "foam/CheckedDictionary.H"
#include "transport/Patch.H"

#include "polyMesh.H"

#include <memory>

namespace dgfs
{

struct GasProperties
{
    explicit GasProperties(const Foam::polyMesh& mesh);

    double theta(double temperature) const { return boltzmannConstant * temperature / mass; }

    double temperature(double theta) const { return theta * mass / boltzmannConstant; }

    double mass = 0;
    std::shared_ptr<const CollisionKernel> kernel;
    std::string description;

    std::vector<WallModel> walls; // for each patch of the mesh
    double initialBkw = 1;

private:
    void readNamedGas(const CheckedDictionary& properties);
    void readModel(const CheckedDictionary& gas, const Foam::fileName& caseFolder);
    void readWalls(const Foam::dictionary& entries, const Foam::polyBoundaryMesh& patches);
};

} // namespace dgfs
