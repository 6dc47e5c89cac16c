#include "foam/GasProperties.H"
#include "collision/kernels/LennardJonesKernel.H"
#include "collision/kernels/NamedGases.H"
#include "collision/kernels/SoftSphereKernel.H"
#include "collision/kernels/TabulatedKernel.H"

#include "Time.H"
#include "stringOps.H"
#include "wallPolyPatch.H"

#include <filesystem>
#include <sstream>

namespace dgfs
{
namespace
{

WallModel readWallModel(const Foam::dictionary& entries)
{
    const CheckedDictionary wall(
        entries, {"model", "accommodation", "normalAccommodation", "tangentialAccommodation"});
    const CheckedDictionary::Words names{"diffuse", "specular", "Maxwell", "CercignaniLampis"};
    const std::string& model = names[wall.required(
        "model", wall.choice("model", names), "diffuse, specular, Maxwell or CercignaniLampis")];
    const auto share = [&](const std::string& key, const std::string& owner, double largest)
    {
        const std::optional<double> value =
            wall.number(key, {0, largest, "It is a share, not a percentage."}, Foam::dimless);
        if (value && model != owner)
            wall.fail(key, "belongs to model " + owner + ", not to " + model
                               + ". Change the model, or remove the entry.");
        return model == owner ? wall.required(key, value, "a number from 0 to 1") : 1.0;
    };

    WallModel result;
    result.accommodation = share("accommodation", "Maxwell", 1);
    result.normalAccommodation = share("normalAccommodation", "CercignaniLampis", 1);
    result.tangentialAccommodation = share("tangentialAccommodation", "CercignaniLampis", 2);
    if (model == "specular" || result.normalAccommodation + result.tangentialAccommodation == 0)
        result = {0};
    return result;
}

} // namespace

GasProperties::GasProperties(const Foam::polyMesh& mesh) : walls(mesh.boundaryMesh().size())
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
        readModel(properties.sub("gas", {"model", "mass", "diameter", "omega", "alpha", "Tref",
                                         "epsilon", "sigma", "file"}),
                  folder);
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

    mass = gas.mass;
    kernel =
        std::make_shared<SoftSphereKernel>(gas.diameter, gas.omega, 1, theta(namedGasTemperature));
    std::ostringstream text;
    text << gas.name << " (VHS, mass " << mass << ", diameter " << gas.diameter << ", omega "
         << gas.omega << ", Tref " << namedGasTemperature << ")";
    description = text.str();
}

void GasProperties::readModel(const CheckedDictionary& gas, const Foam::fileName& caseFolder)
{
    const CheckedDictionary::Words names{"hardSphere", "Maxwell",      "VHS",
                                         "VSS",        "LennardJones", "tabulated"};
    const std::string& model =
        names[gas.required("model", gas.choice("model", names),
                           "hardSphere, Maxwell, VHS, VSS, LennardJones or tabulated")];

    std::ostringstream text;
    text << model;
    const auto constant =
        [&](const std::string& key, const Range& range, const Foam::dimensionSet& dimensions)
    {
        const double value = gas.required(key, gas.number(key, range, dimensions),
                                          "it for model " + model + ". " + range.hint);
        text << ", " << key << " " << value;
        return value;
    };
    mass = constant(
        "mass",
        {1e-28, 1e-22, "It is that of one molecule in kg: multiply atomic units by 1.6605e-27."},
        Foam::dimMass);
    const Range size{1e-12, 1e-7, "It is in metres."};

    if (model == "LennardJones")
    {
        const double epsilon = constant(
            "epsilon", {1e-25, 1e-18, "It is in joules: multiply epsilon/k in K by 1.380649e-23."},
            Foam::dimEnergy);
        kernel = std::make_shared<LennardJonesKernel>(constant("sigma", size, Foam::dimLength),
                                                      epsilon / mass);
        text << ", deflections above " << LennardJonesKernel::smallestDeflection << " rad";
    }
    else if (model == "tabulated")
    {
        if (!gas.has("file"))
            gas.fail(
                "file",
                "is missing: give the table of g, chi and B, as in file \"constant/kernel.csv\";");

        // A Foam::fileName could not hold a space.
        const std::filesystem::path folder = caseFolder.c_str(),
                                    given =
                                        Foam::stringOps::expand(gas.raw().get<Foam::string>("file"))
                                            .c_str();
        const std::string path = std::filesystem::exists(folder / "constant" / given)
                                     ? folder / "constant" / given
                                     : folder / given;
        try
        {
            kernel = std::make_shared<TabulatedKernel>(readKernelTable(path));
        }
        catch (const std::runtime_error& error)
        {
            gas.fail("file", std::string("names a table that cannot be used. ") + error.what());
        }
        text << ", from " << path;
    }
    else
    {
        const double diameter = constant("diameter", size, Foam::dimLength);
        const double omega =
            model == "hardSphere" ? 0.5
            : model == "Maxwell"
                ? 1
                : constant("omega", {0.5, 1, "It is the power of T in the viscosity."},
                           Foam::dimless);
        const double alpha =
            model == "VSS" ? constant(
                "alpha", {1, 2.5, "It is the exponent of the scattering law."}, Foam::dimless)
                           : 1;
        const double reference =
            model == "hardSphere"
                ? 1
                : constant("Tref", {1e-3, 1e6, "It is in kelvin."}, Foam::dimTemperature);
        kernel = std::make_shared<SoftSphereKernel>(diameter, omega, alpha, theta(reference));
    }
    description = text.str();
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

        const WallModel model = readWallModel(entry.dict());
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
