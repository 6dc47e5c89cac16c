#include "foam/CaseConditions.H"
#include "foam/PatchGradients.H"

#include "Time.H"
#include "fixedValueFvPatchField.H"
#include "mixedFvPatchField.H"

#include <set>

namespace dgfs
{
namespace
{

// A mixed condition gives what enters by its reference value.
template <class Type>
const Foam::Field<Type>& givenValues(const Foam::fvPatchField<Type>& field)
{
    const auto* const mixed = dynamic_cast<const Foam::mixedFvPatchField<Type>*>(&field);
    return mixed ? mixed->refValue() : field;
}

template <class Type>
std::string printed(const Type& value)
{
    Foam::OStringStream text;
    text << value;
    return text.str();
}

const std::set<std::string> constantTypes{"fixedValue",         "noSlip",
                                          "inletOutlet",        "freestream",
                                          "freestreamVelocity", "freestreamPressure"};
const std::set<std::string> prescribedTypes{
    "uniformFixedValue",       "timeVaryingMappedFixedValue", "rotatingWallVelocity",
    "translatingWallVelocity", "surfaceNormalFixedValue",     "flowRateInletVelocity"};
const std::set<std::string> followingTypes{"zeroGradient", "pressureInletOutletVelocity",
                                           "pressureInletVelocity"};

} // namespace

CaseConditions::CaseConditions(const Foam::fvMesh& mesh, const CaseMesh& caseMesh,
                               const GasProperties& gas, std::vector<Patch>& patches)
    : mesh_(mesh), caseMesh_(caseMesh), gas_(gas), cells_(mesh.nCells()),
      p_(read<Foam::volScalarField>("p", "boundaryP", Foam::dimPressure, 0)),
      T_(read<Foam::volScalarField>("T", "boundaryT", Foam::dimTemperature, 1)),
      U_(read<Foam::volVectorField>("U", "boundaryU", Foam::dimVelocity, 2))
{
    for (Foam::label index = 0; index < mesh.boundary().size(); ++index)
        classify(patches[index], index);
    patches_ = patches;
}

template <class Field>
std::unique_ptr<Field> CaseConditions::read(const Foam::word& name, const Foam::word& conditionName,
                                            const Foam::dimensionSet& dimensions, int column)
{
    // A tutorial runs as it comes, without a copy of 0.orig.
    const Foam::Time& time = mesh_.time();
    const Foam::word folder =
        time.value() == 0 && !Foam::isDir(time.timePath()) && Foam::isDir(time.path() / "0.orig")
            ? "0.orig"
            : time.timeName();
    const auto load = [&](const Foam::word& file)
    {
        const Foam::IOobject io(file, folder, mesh_, Foam::IOobject::MUST_READ,
                                Foam::IOobject::NO_WRITE, false);
        sources_[conditionName] = io.objectPath();
        auto field = std::make_unique<Field>(io, mesh_);
        if (field->dimensions() != dimensions)
            failIn(io.objectPath(),
                   "Entry 'dimensions' of " + file + " is " + printed(field->dimensions())
                       + ", but must be " + printed(dimensions)
                       + (name == "p" ? ": the absolute pressure in Pa, not a kinematic pressure."
                                      : "."));
        return field;
    };
    const auto exists = [&](const Foam::word& file)
    { return Foam::IOobject(file, folder, mesh_).typeHeaderOk<Field>(false); };
    if (!exists(name))
        failIn(mesh_.time().timePath() / name,
               "The field " + name
                   + " is missing or unreadable. A case needs p, T and U in its start time.");

    std::unique_ptr<Field> field = load(name);
    sources_[name] = sources_[conditionName];
    for (Foam::label cell = 0; cell < mesh_.nCells(); ++cell)
        for (int d = 0; d < Foam::pTraits<typename Field::value_type>::nComponents; ++d)
            cells_[cell][column + d] = Foam::component((*field)[cell], d);

    if (exists(conditionName)) field = load(conditionName);
    return std::make_unique<Field>(Foam::IOobject(conditionName, mesh_.time().timeName(), mesh_),
                                   *field);
}

void CaseConditions::fail(const Foam::regIOobject& field, const Patch& patch,
                          const std::string& problem) const
{
    failIn(sources_.at(field.name()), "Entry '" + patch.name + "' of boundaryField " + problem);
}

template <class Field>
bool CaseConditions::isFixed(const Field& field, const Patch& patch, Foam::label index)
{
    const auto& given = field.boundaryField()[index];
    const std::string& type = given.type();
    const bool open = patch.kind == PatchKind::open;
    if (open && followingTypes.count(type) > 0) return false;

    const bool fixedValue =
        dynamic_cast<const Foam::fixedValueFvPatchField<typename Field::value_type>*>(&given)
        != nullptr;
    const bool stream = open && constantTypes.count(type) > 0;
    if (!stream
        && (!fixedValue || type == "totalPressure" || type == "totalTemperature"
            || type == "movingWallVelocity"))
        fail(field, patch,
             "has the type " + type + ", which makes no sense here. "
                 + (open ? "An open patch takes fixedValue or one of its kind, or zeroGradient to "
                           "follow the gas inside."
                         : "A wall needs its own T and U: fixedValue or one of its kind, or "
                           "noSlip. Slip and the temperature jump come out of the solution. "
                           "For a wall without friction or heat transfer, give it model specular "
                           "in constant/dgfsProperties."));
    vary_ = vary_ || constantTypes.count(type) == 0;
    followGas_ = followGas_ || (constantTypes.count(type) == 0 && prescribedTypes.count(type) == 0);
    return true;
}

void CaseConditions::classify(Patch& patch, Foam::label index)
{
    if (patch.kind == PatchKind::wall) patch.wall = gas_.walls[index];
    if (patch.coupled() || patch.specular()) return;

    patch.fixedTemperature = isFixed(*T_, patch, index);
    patch.fixedVelocity = isFixed(*U_, patch, index);
    if (patch.kind == PatchKind::open)
    {
        patch.fixedPressure = isFixed(*p_, patch, index);
        patch.fixedFlowRate =
            U_->boundaryField()[index].type() == "flowRateInletVelocity" && !patch.fixedPressure;
        return;
    }

    if (p_->boundaryField()[index].fixesValue()
        && p_->boundaryField()[index].type() != "calculated")
        fail(*p_, patch,
             "has the type " + p_->boundaryField()[index].type()
                 + ", but a wall's pressure comes out of the solution. Use zeroGradient.");
}

std::vector<GasState> CaseConditions::initialStates() const
{
    std::vector<GasState> states;
    for (const auto& [p, T, ux, uy, uz] : cells_)
    {
        const auto refuse = [&](const char* field, const std::string& value, const char* rule)
        {
            failIn(sources_.at(field), "Entry 'internalField' of " + std::string(field) + " is "
                                           + value + " in cell " + std::to_string(states.size())
                                           + ". " + rule);
        };
        if (!(p >= 0 && p < 1e12))
            refuse("p", printed(p), "The pressure is absolute, in Pa, and cannot be negative.");
        if (!(T > 0 && T < 1e9))
            refuse("T", printed(T), "The temperature is in kelvin, and must be positive.");
        if (!(Vector(ux, uy, uz).norm() < 1e7))
            refuse("U", printed(Foam::vector(ux, uy, uz)), "The velocity is in m/s.");
        states.push_back(
            {p / (boltzmannConstant * T), caseMesh_.toSolver({ux, uy, uz}), gas_.theta(T)});
    }
    return states;
}

void CaseConditions::setCells(const Foam::volScalarField& p, const Foam::volScalarField& T,
                              const Foam::volVectorField& U)
{
    p_->primitiveFieldRef() = p.primitiveField();
    T_->primitiveFieldRef() = T.primitiveField();
    U_->primitiveFieldRef() = U.primitiveField();
}

std::vector<FaceConditions> CaseConditions::valuesOn(Foam::label index) const
{
    const Patch& patch = patches_[index];
    const Foam::polyPatch& faces = mesh_.boundaryMesh()[index];
    const Foam::scalarField &p = givenValues(p_->boundaryField()[index]),
                            &T = givenValues(T_->boundaryField()[index]);
    const Foam::vectorField& U = givenValues(U_->boundaryField()[index]);
    const bool massFlow =
        patch.fixedFlowRate
        && printed(U_->boundaryField()[index]).find("massFlowRate") != std::string::npos;
    const double fastest = Foam::gMax(Foam::mag(U)());

    std::vector<FaceConditions> values(faces.size());
    for (Foam::label i = 0; i < faces.size(); ++i)
    {
        const bool vacuum = patch.fixedPressure && p[i] == 0;
        if (patch.fixedPressure && !(p[i] >= 0 && p[i] < 1e12))
            fail(*p_, patch,
                 "gives the pressure " + printed(p[i])
                     + ". It is absolute, in Pa, and cannot be negative.");
        if (patch.fixedTemperature && !vacuum && !(T[i] > 0 && T[i] < 1e9))
            fail(*T_, patch,
                 "gives the temperature " + printed(T[i])
                     + ". It is in kelvin, and must be positive.");
        if (patch.fixedVelocity && !(Foam::mag(U[i]) < 1e7))
            fail(*U_, patch, "gives the velocity " + printed(U[i]) + ". It is in m/s.");

        // The facets of a curved wall are allowed a little.
        const Foam::vector area = faces.faceAreas()[i];
        if (patch.kind == PatchKind::wall
            && std::abs(U[i] & area) > 0.05 * fastest * Foam::mag(area))
            fail(*U_, patch,
                 "gives the velocity " + printed(U[i])
                     + ", which would move the wall through itself: its normal is "
                     + printed(area / Foam::mag(area)) + ". A wall can only slide.");

        values[i].centre = caseMesh_.position(faces.faceCentres()[i]);
        values[i].mean = {patch.fixedPressure ? p[i] / gas_.mass : 0,
                          caseMesh_.toSolver(patch.fixedVelocity ? U[i] : Foam::vector::zero),
                          gas_.theta(patch.fixedTemperature && !vacuum ? T[i] : 1)};
        if (massFlow)
            values[i].mean.carriedDensity =
                mesh_.lookupObject<Foam::volScalarField>("rhoN").boundaryField()[index][i];
    }

    const auto varies = [](const auto& field)
    { return Foam::mag(Foam::gMax(field) - Foam::gMin(field)) > 0; };
    if (Foam::returnReduce(faces.size(), Foam::sumOp<Foam::label>()) > 1
        && ((patch.fixedPressure && varies(p)) || (patch.fixedTemperature && varies(T))
            || (patch.fixedVelocity && !patch.fixedFlowRate && varies(U))))
        fitGradients(faces, values);
    return values;
}

std::vector<FaceConditions> CaseConditions::at(double time)
{
    // Stock conditions read the clock, and some update only once for each of its indices.
    auto& clock = const_cast<Foam::Time&>(mesh_.time());
    const double now = clock.value();
    const Foam::label step = clock.timeIndex();
    if (vary_) clock.setTime(time, -2 - calls_++ % 1000000);

    std::vector<std::vector<FaceConditions>> byPatch(patches_.size());
    for (Foam::label index = 0; index < Foam::label(patches_.size()); ++index)
    {
        const Patch& patch = patches_[index];
        if (patch.coupled() || patch.specular()) continue;
        const auto update = [&](auto& field, bool fixed)
        {
            auto& given = field.boundaryFieldRef()[index];
            if (fixed && constantTypes.count(given.type()) == 0) given.evaluate();
        };
        update(*p_, patch.fixedPressure);
        update(*T_, patch.fixedTemperature);
        update(*U_, patch.fixedVelocity);
        byPatch[index] = valuesOn(index);
    }
    if (vary_) clock.setTime(now, step);

    std::vector<FaceConditions> result;
    for (const Foam::label face : caseMesh_.faceLabels())
    {
        const Foam::label index = mesh_.boundaryMesh().whichPatch(face);
        result.push_back(index < 0 || byPatch[index].empty()
                             ? FaceConditions()
                             : byPatch[index][mesh_.boundaryMesh()[index].whichFace(face)]);
    }
    return result;
}

} // namespace dgfs
