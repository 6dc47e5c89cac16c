#include "foam/functions/PostProcessing.H"
#include "foam/functions/FunctionEntries.H"
#include "foam/output/ResultFields.H"

#include "Time.H"
#include "timeSelector.H"

namespace dgfs
{

bool addPostProcessOptions(int argc, char* argv[])
{
    using namespace Foam;
    argList::addBoolOption(argList::postProcessOptionName, "Execute functionObjects only");
    if (!argList::postProcess(argc, argv)) return false;

    timeSelector::addOptions();
#include "addFunctionObjectOptions.H"
    functionObject::postProcess = true;
    return true;
}

void postProcess(const Foam::argList& args, Foam::Time& time, Foam::fvMesh& mesh)
{
    if (args.found("list")) return Foam::functionObjectList::list();

    const Foam::instantList times = Foam::timeSelector::select0(time, args);
    FunctionEntries entries(mesh);
    entries.adapt(time.controlDict());
    Foam::dictionary settings;
    Foam::HashSet<Foam::wordRe> selected;
    Foam::autoPtr<Foam::functionObjectList> functions(
        Foam::functionObjectList::New(args, time, settings, selected));
    entries.adapt(settings);
    functions->read();
    for (Foam::label i = 0; i < times.size(); ++i)
    {
        time.setTime(times[i], i);
        Foam::Info << "Time = " << time.timeName() << Foam::endl;
        const auto fields = readResults(mesh);
        entries.updateForces();
        functions->execute();
        if (i + 1 == times.size()) functions->end();
        Foam::Info << Foam::endl;
    }
}

} // namespace dgfs
