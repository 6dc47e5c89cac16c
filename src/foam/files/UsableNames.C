#include "foam/files/UsableNames.H"
#include "foam/files/Messages.H"

#include "ISstream.H"
#include "fileOperation.H"

#include <algorithm>
#include <filesystem>
#include <iostream>

namespace dgfs
{
namespace
{

// The line breaks stay.
std::string withoutComments(std::string text)
{
    for (std::size_t at = 0; (at = text.find_first_of("/\"", at)) != std::string::npos; ++at)
    {
        const bool line = text.compare(at, 2, "//") == 0, block = text.compare(at, 2, "/*") == 0;
        if (text[at] == '"') at = std::min(text.find_first_of("\"\n", at + 1), text.size());
        if (!line && !block) continue;
        const std::size_t end =
            std::min(text.find(line ? "\n" : "*/", at + 2), text.size()) + (block ? 2 : 0);
        for (std::size_t i = at; i < std::min(end, text.size()); ++i)
            if (text[i] != '\n') text[i] = ' ';
    }
    return text;
}

bool isPatchName(std::string name)
{
    const bool quoted = name.size() > 1 && name.front() == '"' && name.back() == '"';
    if (quoted) name = name.substr(1, name.size() - 2);

    // Without quotes, these start a number, or are a token of their own.
    return !name.empty() && (quoted || name.find_first_of("0123456789.+-=*:,[]") != 0)
           && std::all_of(name.begin(), name.end(), [](char c) { return Foam::word::valid(c); });
}

} // namespace

void refuseUnusablePath(int argc, char* argv[])
{
    std::error_code ignored;
    const char* const shown = std::getenv("PWD");
    std::filesystem::path path = std::filesystem::current_path(ignored);
    if (shown && std::filesystem::equivalent(shown, path, ignored)) path = shown;
    for (int i = 1; i < argc; ++i)
    {
        const std::string word = argv[i];
        if (word.rfind("-help", 0) == 0 || word.rfind("-doc", 0) == 0) return;
        if (word == "-case" && i + 1 < argc) path /= argv[i + 1];
    }
    const std::string text = path.string();
    if (std::all_of(text.begin(), text.end(), [](char c) { return Foam::fileName::valid(c); }))
        return;
    std::cerr << "--> FOAM FATAL ERROR:\nThe path of a case may not hold spaces or quotes, as "
                 "OpenFOAM cannot take them. Rename or move "
              << text << '\n';
    std::exit(1);
}

void refuseUnusablePatchNames(const Foam::Time& time)
{
    const Foam::fileName path =
        time.path() / time.findInstance("polyMesh", "boundary", Foam::IOobject::READ_IF_PRESENT)
        / "polyMesh/boundary";
    if (!Foam::isFile(path)) return;
    Foam::autoPtr<Foam::ISstream> file = Foam::fileHandler().NewIFstream(path);
    const std::string text =
        withoutComments(std::string(std::istreambuf_iterator<char>(file->stdStream()), {}));

    // The header ends with a brace, and the list of patches starts with a bracket.
    const char* const blank = " \t\r\n";
    int depth = 0;
    for (std::size_t from = text.find('(', text.find('}')), at = from;
         (at = text.find_first_of("{}", at)) != std::string::npos; ++at)
    {
        if (text[at] == '}' && --depth == 0) from = at;
        if (text[at] == '}' || depth++ > 0) continue;
        const std::size_t first = text.find_first_not_of(blank, from + 1),
                          last = text.find_last_not_of(blank, at - 1);
        const std::string name = first > last ? "" : text.substr(first, last + 1 - first);
        if (name.find_first_of("#$") != 0 && !isPatchName(name))
            failIn(path,
                   "OpenFOAM cannot take the patch name " + name.substr(0, 80)
                       + ". Start it with a letter, and use no spaces, quotes, slashes, semicolons "
                         "or braces. Rename it in the mesher or in this file, and in the fields.",
                   1 + int(std::count(text.begin(), text.begin() + long(first), '\n')));
    }
}

} // namespace dgfs
