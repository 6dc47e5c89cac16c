#include "foam/input/GasProperties.H"

#include "collision/kernels/NamedGases.H"
#include "collision/kernels/SoftSphereKernel.H"
#include "foam/models/dgfsGasModel.H"
#include "foam/models/dgfsWallModel.H"

#include "Time.H"
#include "wallPolyPatch.H"

#include <filesystem>
#include <sstream>

namespace dgfs
{

GasProperties::GasProperties(const Foam::polyMesh& mesh)
    : walls(mesh.boundaryMesh().size(), maxwellWall(1))
{
    const Foam::fileName folder = mesh.time().globalPath(),
                         path = folder / "constant" / "dgfsProperties";
    if (!Foam::isFile(path))
        failIn(path, "The file is missing. The least that it needs is the line: gas argon;");

    const Foam::dictionary entries = readDictionary(path);
    const CheckedDictionary properties(entries, {"gas", "walls", "initialDistribution"}, true);
    if (!properties.has("gas"))
        properties.fail("gas", "is missing: give a name, as in gas argon; or a dictionary with the "
                               "model and its constants.");
    if (entries.isDict("gas"))
        readModel(entries.subDict("gas"), folder);
    else
        readNamedGas(properties);

    if (properties.has("walls")) readWalls(entries.subDict("walls"), mesh.boundaryMesh());

    const CheckedDictionary initial = properties.sub("initialDistribution", {"model", "K"});
    if (initial.choice("model", {"Maxwellian", "BKW"}) == 1)
        initialBkw = initial.required(
            "K",
            initial.number("K", {0.6, 1, "Below 0.6 the distribution is negative."}, Foam::dimless),
            "1 - exp(-t / 6) of the BKW solution");
}

void GasProperties::readNamedGas(const CheckedDictionary& properties)
{
    CheckedDictionary::Words names;
    for (const NamedGas& gas : namedGases) names.insert(names.end(), {gas.name, gas.formula});
    const NamedGas& gas = namedGases
        [properties
             .choice(
                 "gas", names,
                 "Only monatomic gases are solved, so air, nitrogen and other molecules are not.")
             .value_or(0)
         / 2];

    setSpecies({gas.mass, std::make_shared<SoftSphereKernel>(gas.diameter, gas.omega, 1,
                                                             boltzmannConstant * namedGasTemperature
                                                                 / gas.mass)});

    std::ostringstream text;
    text << gas.name << " (VHS, mass " << gas.mass << ", diameter " << gas.diameter << ", omega "
         << gas.omega << ", Tref " << namedGasTemperature << ")";
    description = text.str();
}

void GasProperties::readModel(const Foam::dictionary& gas, const Foam::fileName& caseFolder)
{
    ModelEntries entries(gas, Foam::dgfsGasModel::names(), caseFolder);
    const double given = entries.number(
        "mass",
        {1e-28, 1e-22, "It is that of one molecule in kg: multiply atomic units by 1.6605e-27."},
        Foam::dimMass);
    setSpecies({given, Foam::dgfsGasModel::New(entries, given)});
    description = entries.description();
}

// As in a boundaryField: a name goes before a group, a group before a pattern, and a later key
// before an earlier.
void GasProperties::readWalls(const Foam::dictionary& entries,
                              const Foam::polyBoundaryMesh& patches)
{
    CheckedDictionary::Words wallNames;
    for (const Foam::polyPatch& patch : patches)
        if (Foam::isA<Foam::wallPolyPatch>(patch)) wallNames.push_back(patch.name());

    std::vector<int> strengths(patches.size());
    for (const Foam::entry& entry : entries)
    {
        const Foam::keyType& key = entry.keyword();
        if (!entry.isDict())
            failIn(entries.name(),
                   "Entry '" + key + "' must be a dictionary, as in " + key + " { model diffuse; }",
                   entry.startLineNumber());

        const auto model =
            Foam::dgfsWallModel::New(entry.dict(), patches.mesh().time().globalPath());
        const Foam::wordRe pattern(key);
        bool matched = false;
        for (const Foam::polyPatch& patch : patches)
        {
            const bool inGroup =
                std::any_of(patch.inGroups().begin(), patch.inGroups().end(),
                            [&](const Foam::word& group) { return pattern.match(group); });
            if (!Foam::isA<Foam::wallPolyPatch>(patch) || !(inGroup || pattern.match(patch.name())))
                continue;
            matched = true;
            const int strength = key.isPattern() ? 1 : patch.name() == key ? 3 : 2;
            if (strength >= strengths[patch.index()]) walls[patch.index()] = model;
            strengths[patch.index()] = std::max(strength, strengths[patch.index()]);
        }
        if (!matched)
            failIn(entries.name(),
                   "Entry '" + key + "' matches no patch of type wall. "
                       + suggestion(key, wallNames),
                   entry.startLineNumber());
    }
}

} // namespace dgfs
