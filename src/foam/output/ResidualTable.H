// The residual of each step, in postProcessing/dgfsResidual/<start time>/residual.dat.
#pragma once

#include "Time.H"

#include <filesystem>
#include <fstream>

namespace dgfs
{

class ResidualTable
{
public:
    explicit ResidualTable(const Foam::Time& time)
        : folder_(time.globalPath() + "/postProcessing/dgfsResidual/" + time.timeName())
    {
    }

    // The log has the same numbers, so a failure to write is passed over.
    void record(const std::string& time, double residual)
    {
        if (!Foam::Pstream::master()) return;
        if (!file_.is_open())
        {
            std::error_code ignored;
            std::filesystem::create_directories(folder_, ignored);
            file_.open(folder_ + "/residual.dat");
            file_ << "# time residual\n";
        }
        file_ << time << '\t' << residual << '\n' << std::flush;
    }

private:
    std::string folder_;
    std::ofstream file_;
};

} // namespace dgfs
