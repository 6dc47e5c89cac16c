#include "foam/files/StrayTokens.H"
#include "foam/files/Messages.H"

#include "ITstream.H"

#include <cstring>

namespace dgfs
{
namespace
{

bool isMark(const Foam::token& token, const char* marks)
{
    return token.isPunctuation() && std::strchr(marks, token.pToken()) != nullptr;
}

void refuseStrayIn(const Foam::entry& entry, const std::string& owner, const Foam::fileName& path)
{
    if (entry.isDict())
    {
        for (const Foam::entry& inner : entry.dict())
            refuseStrayIn(inner, " of " + entry.keyword(), path);
        return;
    }
    const Foam::token* const stray = strayToken(entry);
    if (!stray) return;
    failIn(
        path,
        "Entry '" + entry.keyword() + "'" + owner + " goes on with '"
            + printed(*stray).substr(0, 40) + "' after its value. "
            + (isMark(*stray, ",")
                   ? "Write numbers with a decimal point, and without commas."
                   : "Give one value in SI units, without its unit, and end it with a semicolon."),
        stray->lineNumber() > 0 ? stray->lineNumber() : entry.startLineNumber());
}

} // namespace

// An entry is any words and dimensions, and then at most one number or list.
const Foam::token* strayToken(const Foam::entry& entry)
{
    const Foam::tokenList& tokens = entry.stream();
    int depth = 0;
    bool ended = false;
    for (Foam::label i = 0; i < tokens.size(); ++i)
    {
        const Foam::token& token = tokens[i];
        if (ended || (depth == 0 && token.isPunctuation() && !isMark(token, "([{"))) return &token;

        // Only a list with that word before it, or without any, starts with its length.
        const bool length = token.isLabel() && i + 1 < tokens.size() && isMark(tokens[i + 1], "({")
                            && (i == 0 || !tokens[i - 1].isWord()
                                || (tokens[i - 1].wordToken() != "uniform"
                                    && tokens[i - 1].wordToken() != "constant"));
        depth += int(isMark(token, "([{")) - int(isMark(token, ")]}"));
        ended = depth == 0
                && ((token.isNumber() && !length) || token.isCompound() || isMark(token, ")}")
                    || (isMark(token, "]") && entry.keyword() == "dimensions"));
    }
    return nullptr;
}

void refuseStrayTokens(const Foam::dictionary& field, const Foam::fileName& path)
{
    // Any other entry is a macro, which counts where it is used.
    for (const char* key : {"dimensions", "internalField", "referenceLevel", "boundaryField"})
        if (const Foam::entry* const entry = field.findEntry(key)) refuseStrayIn(*entry, "", path);
}

} // namespace dgfs
