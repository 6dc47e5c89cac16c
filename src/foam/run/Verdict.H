// Whether a run can be trusted. The last lines of its log say so.
#pragma once

#include "solver/results/SelfCheck.H"

namespace dgfs
{

class Verdict
{
public:
    // Logs the check of a written time. Only a result is held to it, and no iterate on the way
    // there. Returns whether it has passed.
    bool take(const SelfCheck& check, bool ofResult, const std::string& time);

    // The run has ended before it had an answer, for this reason.
    void setUnfinished(const std::string& reason) { unfinished_ = reason; }

    std::string sentence(bool steady) const;

private:
    std::string unfinished_, failedAt_; // the second is the first time that failed
    bool checked_ = false;
};

} // namespace dgfs
