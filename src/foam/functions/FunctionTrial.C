#include "foam/functions/FunctionTrial.H"
#include "foam/files/FoamVersions.H"
#include "foam/files/Messages.H"

#include "OSspecific.H"

#include <cstdlib>
#include <filesystem>

namespace dgfs
{
namespace
{

// These act on the world or on the run, which a trial must not.
const std::set<std::string> untriedFunctions{"abort",
                                             "coded",
                                             "externalCoupled",
                                             "parProfiling",
                                             "removeRegisteredObject",
                                             "runTimeControl",
                                             "setTimeStep",
                                             "systemCall",
                                             "timeActivatedFileUpdate",
                                             "limitFields",
                                             "setFlow"};

// While it lives, the case seems to be in a temporary folder, and nothing is logged. Afterwards the
// fields that were registered meanwhile are gone.
class ScratchCase
{
public:
    ScratchCase(const Foam::fvMesh& mesh, std::filesystem::path folder)
        : mesh_(mesh), time_(const_cast<Foam::Time&>(mesh.time())), folder_(std::move(folder)),
          case_(time_.caseName()), globalCase_(time_.globalCaseName()),
          environment_(Foam::getEnv("FOAM_CASE")), objects_(mesh.thisDb().toc())
    {
        namespace fs = std::filesystem;
        const fs::path global = fs::absolute(time_.globalPath().c_str()),
                       own = fs::absolute(time_.path().c_str()),
                       rank = Foam::Pstream::parRun() ? folder_ / own.filename() : folder_;
        std::error_code ignored;
        fs::create_directories(rank / time_.timeName().c_str());
        for (const char* name : {"constant", "system"})
        {
            fs::create_directory_symlink(global / name, folder_ / name, ignored);
            fs::create_directory_symlink(own / name, rank / name, ignored);
        }
        for (const fs::directory_entry& file : fs::directory_iterator(global))
            if (file.is_regular_file())
                fs::create_symlink(file, folder_ / file.path().filename(), ignored);
        for (const fs::directory_entry& file :
             fs::directory_iterator(time_.timePath().c_str(), ignored))
            if (file.path().extension() != ".h5")
                fs::copy(file, rank / time_.timeName().c_str() / file.path().filename(),
                         fs::copy_options::recursive, ignored);

        // The root of a Time cannot be changed, so the way leads from it up to the top.
        fs::path up;
        for (const fs::path& root :
             {fs::absolute(time_.rootPath().c_str()), fs::canonical(time_.rootPath().c_str())})
            for (auto part = root.begin(); part != root.end(); ++part) up /= "..";
        moveTo((up / rank.relative_path()).string(), (up / folder_.relative_path()).string(),
               folder_.string());

        // From v2312 the first look at a new path is collective, and some objects look on the
        // master alone.
        Foam::fileHandler().filePath(time_.timePath() / "uniform");
        Foam::messageStream::level = 0;
    }

    ScratchCase(const ScratchCase&) = delete;
    ScratchCase& operator=(const ScratchCase&) = delete;

    ~ScratchCase()
    {
        for (const Foam::word& name : mesh_.thisDb().sortedToc())
        {
            auto* const object = mesh_.getObjectPtr<Foam::regIOobject>(name);
            if (object && !objects_.found(name) && object->ownedByRegistry()
                && object->type().find("Field") != std::string::npos)
                object->checkOut();
        }
        time_.functionObjects().storedObjects().clear();
        moveTo(case_, globalCase_, environment_);
        resetFunctionState(time_.functionObjects());
        Foam::messageStream::level = level_;
        std::error_code ignored;
        std::filesystem::remove_all(folder_, ignored);
    }

private:
    void moveTo(const std::string& name, const std::string& globalName, const std::string& path)
    {
        static_cast<Foam::TimePaths&>(time_).caseName().assign(name.c_str());
        const_cast<Foam::fileName&>(time_.globalCaseName()).assign(globalName.c_str());
        Foam::setEnv("FOAM_CASE", path, true);
    }

    const Foam::fvMesh& mesh_;
    Foam::Time& time_;
    std::filesystem::path folder_;
    std::string case_, globalCase_, environment_;
    Foam::wordHashSet objects_;
    int level_ = Foam::messageStream::level;
};

bool isTried(const Foam::entry& entry, const Foam::Time& time)
{
    if (!entry.isDict()) return false;
    const Foam::dictionary& settings = entry.dict();
    return settings.getOrDefault("enabled", true)
           && untriedFunctions.count(settings.getOrDefault<Foam::word>("type", "")) == 0
           && settings.getOrDefault<Foam::scalar>("timeStart", 0) <= time.endTime().value()
           && settings.getOrDefault<Foam::scalar>("timeEnd", Foam::VGREAT) >= time.value();
}

} // namespace

void tryFunctionObjects(const Foam::fvMesh& mesh, FunctionEntries& entries)
{
    const Foam::Time& time = mesh.time();
    const Foam::dictionary* const functions = time.controlDict().findDict("functions");
    if (!functions || functions->empty()) return;

    std::error_code ignored;
    std::string folder = std::filesystem::absolute(
        std::filesystem::temp_directory_path(ignored) / "dgfsTrial.XXXXXX", ignored);
    const bool made = mkdtemp(folder.data()) != nullptr;
    if (!Foam::returnReduce(made, Foam::andOp<bool>()))
    {
        if (made) std::filesystem::remove(folder, ignored);
        return warn("The function objects cannot be tried before the run. Set TMPDIR to a folder "
                    "that can be written.");
    }

    std::vector<std::string> warnings;
    std::string refusal;
    {
        const ScratchCase scratch(mesh, folder);
        const_cast<Foam::Time&>(time).libs().open(*functions, "libs");
        std::vector<Foam::autoPtr<Foam::functionObject>> objects;
        bool afterUntried = false; // which may make what a later one needs
        for (const Foam::entry& entry : *functions)
        {
            afterUntried =
                afterUntried
                || (entry.isDict() && entry.dict().getOrDefault<Foam::word>("type", "") == "coded");
            if (!isTried(entry, time)) continue;

            const std::string name = "The function object '" + entry.keyword() + "' ";
            std::optional<FoamFailure> failure = failureOf(
                [&] {
                    objects.push_back(
                        Foam::functionObject::New(entry.keyword(), time, entry.dict()));
                });
            if (Foam::returnReduce(failure && !failure->ofInput, Foam::orOp<bool>()))
            {
                warnings.push_back(name + "cannot be made, and is skipped. "
                                   + (failure ? failure->message : ""));
                entries.switchOff(entry.keyword());
                continue;
            }
            const auto runs = [&](const char* key)
            { return entry.dict().getOrDefault<Foam::word>(key, "") != "none"; };
            if (!failure && !afterUntried)
                failure = failureOf(
                    [&]
                    {
                        if (runs("executeControl")) objects.back()->execute();
                        if (runs("executeControl") && runs("writeControl")) objects.back()->write();
                    });
            if (!failure) continue;
            refusal = name
                      + "would end the run. Mend it, remove it, or set enabled false; in it. "
                        "Forces and heat are in postProcessing/patchLoads without it. It says: "
                      + failure->message;
            break;
        }
    }
    if (!refusal.empty()) failIn(time.globalPath() / "system" / "controlDict", refusal);
    for (const std::string& warning : warnings) warn(warning);
}

} // namespace dgfs
