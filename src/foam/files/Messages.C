#include "foam/files/Messages.H"

#include "error.H"

#include <sstream>

namespace dgfs
{
namespace
{

// OpenFOAM's errors often end in a long list of what there is.
std::string shortened(const std::string& message)
{
    std::istringstream words(message);
    std::string line;
    for (std::string word;
         line.size() < 300 && words >> word && word != "available" && word != "Valid";)
        line += (line.empty() ? "" : " ") + word;
    return line;
}

int warningsGiven = 0;

class FoamThrows
{
public:
    FoamThrows() = default;
    FoamThrows(const FoamThrows&) = delete;
    FoamThrows& operator=(const FoamThrows&) = delete;

    ~FoamThrows()
    {
        Foam::FatalError.throwExceptions(errors_);
        Foam::FatalIOError.throwExceptions(inputErrors_);
    }

private:
    bool errors_ = Foam::FatalError.throwExceptions(),
         inputErrors_ = Foam::FatalIOError.throwExceptions();
};

} // namespace

void note(const std::string& message)
{
    Foam::Info << "Note: " << message.c_str() << Foam::nl << Foam::endl;
}

int warningCount()
{
    return warningsGiven;
}

void warn(const std::string& message)
{
    ++warningsGiven;
    Foam::Info << "--> FOAM Warning : " << message.c_str() << Foam::nl << Foam::endl;
}

void failIn(const Foam::fileName& file, const std::string& message, int line)
{
    Foam::FatalIOError("dgfsFoam", __FILE__, __LINE__, file, line)
        << message.c_str() << Foam::nl << Foam::exit(Foam::FatalIOError);
    std::abort();
}

std::optional<FoamFailure> failureOf(const std::function<void()>& work)
{
    try
    {
        const FoamThrows throwing;
        work();
    }
    catch (const Foam::error& error)
    {
        return FoamFailure{shortened(error.message()),
                           dynamic_cast<const Foam::IOerror*>(&error) != nullptr};
    }
    return std::nullopt;
}

} // namespace dgfs
