#include "foam/functions/FunctionEntries.H"
#include "foam/files/Messages.H"

#include "Time.H"
#include "surfaceFields.H"

namespace dgfs
{
namespace
{

const std::map<std::string, std::string> needlessFunctions{
    {"wallHeatFlux", "the solver writes the field wallHeatFlux itself, and each patch's heat is in "
                     "postProcessing/patchLoads"},
    {"wallShearStress", "the solver writes the field wallShearStress itself, and each patch's "
                        "force is in postProcessing/patchLoads"},
    {"MachNo", "the solver writes the field Ma itself"},
    {"dsmcFields", "the solver writes p, T and U itself, and they need no averaging"},
    {"yPlus", "a rarefied gas has no turbulence"},
    {"turbulenceFields", "a rarefied gas has no turbulence"}};

} // namespace

void FunctionEntries::adapt(const Foam::dictionary& controls)
{
    Foam::dictionary* const functions =
        const_cast<Foam::dictionary&>(controls).findDict("functions");
    if (!functions) return;
    for (Foam::entry& entry : *functions)
    {
        if (!entry.isDict() || !entry.dict().getOrDefault("enabled", true)) continue;
        const Foam::word &name = entry.keyword(),
                         type = entry.dict().getOrDefault<Foam::word>("type", "");
        const auto needless = needlessFunctions.find(type);
        if (needless != needlessFunctions.end() && told_.insert(name).second)
            note("The function object '" + name + "' of type " + type
                 + " is skipped: " + needless->second + ". It can be removed from controlDict.");
        if (needless != needlessFunctions.end() || switchedOff_.count(name) > 0)
            entry.dict().set("enabled", false);
        else if (type == "forces" || type == "forceCoeffs")
            adaptForces(name, entry.dict(), type == "forceCoeffs");
        wantResiduals_ = wantResiduals_ || type == "solverInfo" || type == "residuals";
    }
}

void FunctionEntries::adaptForces(const Foam::word& name, Foam::dictionary& entries,
                                  bool coefficients)
{
    // A field of the user's own choice stays, but dsmcFoam's are not here.
    const auto given = entries.getOrDefault<Foam::word>("fD", "fD");
    const bool direct = entries.getOrDefault("directForceDensity", false);
    if (direct && given != "fD" && given != "fDMean") return;

    ForceSource& source = forces_[name];
    if (!source.field)
        source.field = std::make_unique<Foam::volVectorField>(
            Foam::IOobject("forceDensity:" + name, mesh_.time().timeName(), mesh_), mesh_,
            Foam::dimensionedVector("zero", Foam::dimPressure, Foam::Zero));
    source.referencePressure = direct ? 0 : entries.getOrDefault<Foam::scalar>("pRef", 0);

    // forceCoeffs adds 1e-15 to the reference force and moment, and those of a microscopic part are
    // no larger. So both they and the gas's are scaled up.
    source.scale = coefficients ? 1e30 : 1;
    if (coefficients && entries.found("rhoInf"))
        entries.set(new Foam::primitiveEntry(
            "rhoInf", Foam::token(source.scale * entries.get<Foam::scalar>("rhoInf"))));
    entries.set("directForceDensity", true);
    entries.set("fD", source.field->name());
}

void FunctionEntries::updateForces()
{
    for (auto& [name, source] : forces_)
    {
        const auto& force = mesh_.lookupObject<Foam::volVectorField>("forceDensity");
        for (const Foam::fvPatch& patch : mesh_.boundary())
            if (!patch.coupled())
                source.field->boundaryFieldRef()[patch.index()]
                    == source.scale*(force.boundaryField()[patch.index()]
                                     - source.referencePressure * patch.nf());
    }
}

} // namespace dgfs
