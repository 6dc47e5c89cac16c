#include "foam/output/TimeFolder.H"
#include "foam/output/Writability.H"

#include "OSspecific.H"
#include "PstreamReduceOps.H"

#include <filesystem>
#include <fstream>

namespace dgfs
{
namespace
{

namespace fs = std::filesystem;

constexpr const char* markerName = "dgfsUnfinished";

bool endsWhole(const std::string& path)
{
    const std::string divider = "****** //\n";
    std::ifstream file(path, std::ios::binary);
    std::string end(divider.size(), ' ');
    file.seekg(-std::streamoff(end.size()), std::ios::end);
    file.read(end.data(), std::streamsize(end.size()));
    return file && end == divider;
}

} // namespace

TimeFolder::TimeFolder(const Foam::Time& time, double bytes) : time_(time), path_(time.timePath())
{
    checkDiskSpace(time, bytes);

    // A new directory appears with the marker already in it.
    made_ = !fs::exists(path_);
    const std::string first = made_ ? path_ + ".unfinished" : path_;
    if (made_) fs::remove_all(first);
    fs::create_directories(first);
    if (!std::ofstream(first + "/" + markerName))
        throw std::runtime_error("Cannot write in " + first);
    if (made_) fs::rename(first, path_);
}

TimeFolder::~TimeFolder()
{
    std::error_code ignored;
    if (made_ && !finished_) fs::remove_all(path_, ignored);
}

void TimeFolder::write(const std::vector<const Foam::regIOobject*>& fields, unsigned digits) const
{
    const unsigned usual = Foam::IOstream::defaultPrecision(digits);
    for (const Foam::regIOobject* field : fields)
    {
        const std::string file = path_ + "/" + field->name();
        if (!field->write()
            || (fs::exists(file) ? !endsWhole(file) : fs::space(path_).available == 0))
            throw std::runtime_error("Cannot write all of " + file
                                     + ": is the disk full? Earlier times are untouched.");
    }
    Foam::IOstream::defaultPrecision(usual);
}

void TimeFolder::writeNote(const std::string& name, const Foam::dictionary& entries) const
{
    const std::string path = path_ + "/uniform/" + name;
    fs::remove(path);
    if (entries.empty()) return;

    Foam::OStringStream text;
    text.precision(17);
    entries.write(text, false);
    fs::create_directories(path_ + "/uniform");
    if (!(std::ofstream(path) << "FoamFile { version 2.0; format ascii; class dictionary; object "
                              << name << "; }\n\n"
                              << text.str() << std::flush))
        throw std::runtime_error("Cannot write " + path
                                 + ": is the disk full? Earlier times are untouched.");
}

void TimeFolder::finish()
{
    time_.writeTimeDict();
    finished_ = Foam::returnReduce(true, Foam::andOp<bool>());
    fs::remove(path_ + "/" + markerName);

    // No rank may prune older times before every marker is gone.
    Foam::returnReduce(true, Foam::andOp<bool>());
}

void setAsideUnfinishedTimes(const Foam::argList& args)
{
    const Foam::instantList times = Foam::Time::findTimes(args.path());
    const auto folder = [&](const Foam::instant& time) { return args.path() + "/" + time.name(); };
    for (double done = -Foam::GREAT;;)
    {
        double next = Foam::GREAT;
        for (const Foam::instant& time : times)
            if (time.value() > done && fs::exists(folder(time) + "/" + markerName))
                next = std::min(next, time.value());
        done = Foam::returnReduce(next, Foam::minOp<double>());
        if (done == Foam::GREAT) break;

        for (const Foam::instant& time : times)
        {
            if (time.value() != done || time.name() == "constant") continue;
            fs::remove_all(folder(time) + ".unfinished");
            fs::rename(folder(time), folder(time) + ".unfinished");
        }
        Foam::Info << "The writing of time " << done
                   << " was interrupted. It is set aside with the ending .unfinished."
                   << Foam::endl;
    }

    // A kill can also cut OpenFOAM's own note of the time short, which nothing here needs.
    for (const Foam::instant& time : times)
    {
        const std::string note = folder(time) + "/uniform/time";
        if (fs::exists(note) && fs::is_empty(note)) fs::remove(note);
    }
}

} // namespace dgfs
