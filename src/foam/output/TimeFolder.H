// Writes a time directory so that a kill or a full disk never leaves one that looks whole and is
// not. A marker file stands in it until every rank has finished, and a new run sets marked
// directories aside.
#pragma once

#include "Time.H"
#include "argList.H"

#include <vector>

namespace dgfs
{

class TimeFolder
{
public:
    // Makes the present time's directory. Stops first if the disk lacks this many bytes.
    TimeFolder(const Foam::Time& time, double bytes);
    TimeFolder(const TimeFolder&) = delete;
    TimeFolder& operator=(const TimeFolder&) = delete;

    // Unless finished, removes the directory if it was new.
    ~TimeFolder();

    // OpenFOAM does not notice a short write, so this checks each file.
    void write(const std::vector<const Foam::regIOobject*>& fields, unsigned digits) const;

    // As uniform/<name>, which OpenFOAM's tools carry along. Without entries, there is no file.
    void writeNote(const std::string& name, const Foam::dictionary& entries) const;

    // Every rank must call it.
    void finish();

private:
    const Foam::Time& time_;
    std::string path_;
    bool made_ = false, finished_ = false;
};

// Renames to <time>.unfinished each time directory that any rank has not finished. Call it before
// the Time is made.
void setAsideUnfinishedTimes(const Foam::argList& args);

} // namespace dgfs
