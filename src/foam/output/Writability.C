#include "foam/output/Writability.H"
#include "foam/files/Messages.H"

#include "PstreamReduceOps.H"

#include <unistd.h>

#include <cstring>
#include <filesystem>

namespace dgfs
{
namespace
{

namespace fs = std::filesystem;

void checkAccess(const fs::path& path, bool folder)
{
    if (!fs::exists(fs::symlink_status(path))) return;
    const int error = ::access(path.c_str(), folder ? W_OK | X_OK : W_OK) != 0
                              && (!folder || fs::is_directory(path) || !fs::exists(path))
                          ? errno
                      : folder && !fs::is_directory(path) ? ENOTDIR
                                                          : 0;
    if (error != 0)
        failIn(Foam::fileName(path.string(), false),
               std::string("The results cannot be written here: ") + std::strerror(error)
                   + ". Make it writable with chmod -R u+w, or run a copy of the case in a folder "
                     "of your own.");
}

void checkWithContents(const fs::path& folder)
{
    checkAccess(folder, true);
    std::error_code absent;
    for (const fs::directory_entry& inside : fs::recursive_directory_iterator(folder, absent))
        checkAccess(inside, inside.is_directory());
}

} // namespace

void checkWritable(const Foam::Time& time)
{
    const fs::path own = time.path().c_str(), global = time.globalPath().c_str(),
                   tables = global / "postProcessing";
    for (const fs::path& folder : {own, global, global / "checkpoints", tables,
                                   tables / "patchLoads", tables / "samples", tables / "highOrder"})
        checkAccess(folder, true);
    checkWithContents(tables / "patchLoads" / time.timeName().c_str());
    for (const Foam::instant& later : time.times())
        if (later.value() > time.value() && later.value() <= time.endTime().value()
            && later.name() != time.timeName())
            checkWithContents(own / later.name().c_str());
}

void checkDiskSpace(const Foam::Time& time, double bytes)
{
    const double available = double(fs::space(std::string(time.path())).available),
                 needed = Foam::returnReduce(bytes, Foam::sumOp<double>());
    if (Foam::returnReduce(available < needed, Foam::orOp<bool>()))
        throw std::runtime_error("The disk is full: writing a time in " + time.path() + " needs "
                                 + std::to_string(std::lround(needed / 1e6 + 0.5)) + " MB, and "
                                 + std::to_string(std::lround(available / 1e6))
                                 + " MB of space are left. Earlier times are untouched. Free some "
                                   "space, or set checkpoints 0 "
                                   "in system/dgfsSolution, and start again from latestTime.");
}

} // namespace dgfs
