// What the user is told, beside the course of the run.
#pragma once

#include "StringStream.H"
#include "fileName.H"

#include <functional>
#include <optional>
#include <string>

namespace dgfs
{

// An entry has no effect, and the answer is the same without it.
void note(const std::string& message);

// The answer may not be the one that was meant.
void warn(const std::string& message);

// How many of those this rank has given.
int warningCount();

// A FatalIOError about a file.
[[noreturn]] void failIn(const Foam::fileName& file, const std::string& message, int line = -1);

struct FoamFailure
{
    std::string message; // on one line
    bool ofInput = false;
};

// Does the work, and returns the fatal error of OpenFOAM's that would have ended the program.
std::optional<FoamFailure> failureOf(const std::function<void()>& work);

template <class Type>
std::string printed(const Type& value)
{
    Foam::OStringStream text;
    text << value;
    return text.str();
}

template <class... Texts>
std::string joined(const Texts&... texts)
{
    std::string whole;
    (whole.append(texts), ...);
    return whole;
}

} // namespace dgfs
