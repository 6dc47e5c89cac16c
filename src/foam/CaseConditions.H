// The start time's p, T and U: the initial state in the cells, and the conditions on the patches.
// The conditions live on as boundaryP, boundaryT and boundaryU, since p, T and U come to hold the
// gas's own values there.
#pragma once

#include "checkpoint/Checkpoint.H"
#include "foam/CaseMesh.H"
#include "foam/GasProperties.H"

#include "volFields.H"

namespace dgfs
{

class CaseConditions
{
public:
    // Marks in the patches what their fields fix. All but the patches must outlive it.
    CaseConditions(const Foam::fvMesh& mesh, const CaseMesh& caseMesh, const GasProperties& gas,
                   std::vector<Patch>& patches);

    const std::vector<CellFields>& cellFields() const { return cells_; }

    std::vector<GasState> initialStates() const;

    // Whether any condition may change, and whether one may depend on the fields of the gas.
    bool vary() const { return vary_; }

    bool followGas() const { return followGas_; }

    // For each face of the solver's mesh. Every rank must call it.
    std::vector<FaceConditions> at(double time);

    // Stock conditions that look into the cells see these values.
    void setCells(const Foam::volScalarField& p, const Foam::volScalarField& T,
                  const Foam::volVectorField& U);

    std::vector<const Foam::regIOobject*> fields() const { return {p_.get(), T_.get(), U_.get()}; }

private:
    template <class Field>
    std::unique_ptr<Field> read(const Foam::word& name, const Foam::word& conditionName,
                                const Foam::dimensionSet& dimensions, int column);
    template <class Field>
    bool isFixed(const Field& field, const Patch& patch, Foam::label index);
    void classify(Patch& patch, Foam::label index);
    std::vector<FaceConditions> valuesOn(Foam::label index) const;
    [[noreturn]] void fail(const Foam::regIOobject& field, const Patch& patch,
                           const std::string& problem) const;

    const Foam::fvMesh& mesh_;
    const CaseMesh& caseMesh_;
    const GasProperties& gas_;
    std::vector<Patch> patches_;
    std::vector<CellFields> cells_;
    std::map<std::string, Foam::fileName> sources_;
    std::unique_ptr<Foam::volScalarField> p_, T_;
    std::unique_ptr<Foam::volVectorField> U_;
    bool vary_ = false, followGas_ = false;
    Foam::label calls_ = 0;
};

} // namespace dgfs
