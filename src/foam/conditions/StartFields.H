// The start time's p, T and U as they are read: the values in the cells, and the patch fields.
// Those live on as boundaryP, boundaryT and boundaryU, since p, T and U come to hold the gas's own
// values.
#pragma once

#include "checkpoint/Checkpoint.H"
#include "foam/mesh/CaseMesh.H"
#include "foam/input/GasProperties.H"

#include "volFields.H"

#include <map>

namespace dgfs
{

class StartFields
{
    std::vector<CellFields> cells_;
    std::map<std::string, Foam::fileName> sources_; // by field, or by field and patch

public:
    explicit StartFields(const Foam::fvMesh& mesh);

    const std::vector<CellFields>& cells() const { return cells_; }

    std::vector<GasState> states(const CaseMesh& caseMesh, const GasProperties& gas) const;

    // Stock conditions that look into the cells see these values.
    void setCells(const Foam::volScalarField& pressure, const Foam::volScalarField& temperature,
                  const Foam::volVectorField& velocity);

    std::vector<const Foam::regIOobject*> conditions() const { return {&p, &T, &U}; }

    // Names the file that the patch's condition came from.
    [[noreturn]] void fail(const Foam::regIOobject& field, const std::string& patch,
                           const std::string& problem) const;

    Foam::volScalarField p, T;
    Foam::volVectorField U;

private:
    template <class Field>
    Field read(const Foam::fvMesh& mesh, const Foam::word& name, const Foam::word& conditionName,
               const Foam::dimensionSet& dimensions, int column);
};

} // namespace dgfs
