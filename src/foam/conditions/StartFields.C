#include "foam/conditions/StartFields.H"
#include "foam/conditions/EditedPatches.H"

#include "Time.H"

namespace dgfs
{
namespace
{

std::string remedyForMissingField(const Foam::Time& time)
{
    if (!Foam::Pstream::parRun()) return "";
    return Foam::isDir(time.globalPath() / "0.orig") && !Foam::isDir(time.globalPath() / "0")
               ? " decomposePar does not read 0.orig: run cp -r 0.orig 0, and decompose again."
               : " Run decomposePar -force once they are there.";
}

} // namespace

StartFields::StartFields(const Foam::fvMesh& mesh)
    : cells_(mesh.nCells(), CellFields(5)),
      p(read<Foam::volScalarField>(mesh, "p", "boundaryP", Foam::dimPressure, 0)),
      T(read<Foam::volScalarField>(mesh, "T", "boundaryT", Foam::dimTemperature, 1)),
      U(read<Foam::volVectorField>(mesh, "U", "boundaryU", Foam::dimVelocity, 2))
{
}

template <class Field>
Field StartFields::read(const Foam::fvMesh& mesh, const Foam::word& name,
                        const Foam::word& conditionName, const Foam::dimensionSet& dimensions,
                        int column)
{
    // A tutorial runs as it comes, without a copy of 0.orig.
    const Foam::Time& time = mesh.time();
    const Foam::word folder =
        time.value() == 0 && !Foam::isDir(time.timePath()) && Foam::isDir(time.path() / "0.orig")
            ? "0.orig"
            : time.timeName();
    const auto load = [&](const Foam::word& file)
    {
        const Foam::IOobject io(file, folder, mesh, Foam::IOobject::MUST_READ,
                                Foam::IOobject::NO_WRITE, false);
        sources_[file] = sources_[conditionName] = io.objectPath();
        auto field = std::make_unique<Field>(io, mesh);
        if (field->dimensions() != dimensions)
            failIn(io.objectPath(),
                   "Entry 'dimensions' of " + file + " is " + printed(field->dimensions())
                       + ", but must be " + printed(dimensions)
                       + (name == "p" ? ": the absolute pressure in Pa, not a kinematic pressure."
                                      : "."));
        return field;
    };
    const auto exists = [&](const Foam::word& file)
    { return Foam::IOobject(file, folder, mesh).typeHeaderOk<Field>(false); };
    if (!exists(name))
        failIn(time.timePath() / name,
               "The field " + name
                   + " is missing or unreadable. A case needs p, T and U in its start time."
                   + remedyForMissingField(time));

    std::unique_ptr<Field> field = load(name);
    for (Foam::label cell = 0; cell < mesh.nCells(); ++cell)
        for (int d = 0; d < Foam::pTraits<typename Field::value_type>::nComponents; ++d)
            cells_[cell][column + d] = Foam::component((*field)[cell], d);

    if (exists(conditionName))
    {
        std::unique_ptr<Field> conditions = load(conditionName);
        for (const Foam::label index : adoptEditedPatches(*field, *conditions))
            sources_[conditionName + " " + mesh.boundary()[index].name()] = sources_[name];
        field = std::move(conditions);
    }
    return {Foam::IOobject(conditionName, time.timeName(), mesh), *field};
}

void StartFields::fail(const Foam::regIOobject& field, const std::string& patch,
                       const std::string& problem) const
{
    const std::string edited = field.name() + " " + patch;
    failIn(sources_.at(sources_.count(edited) > 0 ? edited : std::string(field.name())),
           "Entry '" + patch + "' of boundaryField " + problem);
}

std::vector<GasState> StartFields::states(const CaseMesh& caseMesh, const GasProperties& gas) const
{
    std::vector<GasState> result;
    for (const CellFields& cell : cells_)
    {
        const double pressure = cell[0], temperature = cell[1], ux = cell[2], uy = cell[3],
                     uz = cell[4];
        const auto refuse = [&](const char* field, const std::string& value, const char* rule)
        {
            failIn(sources_.at(field), "Entry 'internalField' of " + std::string(field) + " is "
                                           + value + " in cell " + std::to_string(result.size())
                                           + ". " + rule);
        };
        if (!(pressure >= 0 && pressure < 1e12))
            refuse("p", printed(pressure),
                   "The pressure is absolute, in Pa, and cannot be negative.");
        if (!(temperature > 0 && temperature < 1e9))
            refuse("T", printed(temperature),
                   "The temperature is in kelvin, and must be positive.");
        if (!(Vector(ux, uy, uz).norm() < 1e7))
            refuse("U", printed(Foam::vector(ux, uy, uz)), "The velocity is in m/s.");
        result.push_back({pressure / (boltzmannConstant * temperature),
                          caseMesh.toSolver({ux, uy, uz}), gas.theta(temperature)});
    }
    return result;
}

void StartFields::setCells(const Foam::volScalarField& pressure,
                           const Foam::volScalarField& temperature,
                           const Foam::volVectorField& velocity)
{
    p.primitiveFieldRef() = pressure.primitiveField();
    T.primitiveFieldRef() = temperature.primitiveField();
    U.primitiveFieldRef() = velocity.primitiveField();
}

} // namespace dgfs
