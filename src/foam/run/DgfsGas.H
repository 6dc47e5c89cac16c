// A rarefied gas on an fvMesh: what a solver's main needs.
#pragma once

#include "fvMesh.H"

#include <functional>
#include <memory>

namespace dgfs
{

class DgfsGas
{
public:
    // Reads and checks the case, and starts from its checkpoint or its fields.
    explicit DgfsGas(Foam::fvMesh& mesh);
    ~DgfsGas();

    // To the mesh's present time: one steady iteration, or one deltaT.
    void advance();

    // If it is a write time. A steady run that has converged is written and ended.
    void write();

    // Checks the case, and logs its resolution, its memory and its cost. Writes nothing.
    static void dryRun(Foam::fvMesh& mesh);

    // Writes highOrderVTK from the checkpoint of the mesh's present time.
    static void writePolynomials(Foam::fvMesh& mesh);

private:
    class Run;
    std::unique_ptr<Run> run_;
};

// Turns the numerics' exceptions into OpenFOAM's errors, which end every rank.
void withFoamErrors(const std::function<void()>& work);

} // namespace dgfs
