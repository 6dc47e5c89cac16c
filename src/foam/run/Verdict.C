#include "foam/run/Verdict.H"

#include "foam/files/Messages.H"

namespace dgfs
{

bool Verdict::take(const SelfCheck& check, bool ofResult, const std::string& time)
{
    Foam::Info << check.figures.c_str() << Foam::endl;
    if (!ofResult) return true;

    checked_ = true;
    for (const std::string& failure : check.failures) warn(failure);
    if (failedAt_.empty() && !check.failures.empty()) failedAt_ = time;
    return check.failures.empty();
}

std::string Verdict::sentence(bool steady) const
{
    const std::string distrust = "This run cannot be trusted: ";
    if (std::uncaught_exceptions() > 0) return distrust + "it has ended with an error.";
    if (!unfinished_.empty() && (steady || failedAt_.empty())) return distrust + unfinished_ + ".";
    if (!failedAt_.empty())
        return distrust + "it has failed a check of itself"
               + (steady ? "" : ", first at time " + failedAt_) + ", as the warnings above say.";
    if (!checked_) return "This run has computed nothing that could be trusted or not.";

    const std::string passed = steady ? "it has reached a steady state" : "it has reached its end";
    const int count = warningCount();
    if (count > 0)
        return "This run can be trusted only as far as its "
               + (count == 1 ? "warning above allows" : printed(count) + " warnings above allow")
               + ", although " + passed + " and its balances hold.";
    return "This run can be trusted: " + passed
           + ", its balances hold, nothing is negative, and it gave no warning.";
}

} // namespace dgfs
