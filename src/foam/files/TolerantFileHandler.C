#include "foam/files/TolerantFileHandler.H"
#include "foam/files/CheckedDictionary.H"
#include "foam/files/FoamVersions.H"
#include "foam/files/SchemeFiles.H"

#include "ISstream.H"
#include "uncollatedFileOperation.H"

namespace dgfs
{
namespace
{

// Whether it is text whose lines end with CR alone.
bool hasBareReturns(std::istream& bytes)
{
    std::string start(1 << 16, ' ');
    start.resize(bytes.read(start.data(), std::streamsize(start.size())).gcount());
    if (start.find("binary") < 2000) return false;
    for (std::size_t i = 0; i + 1 < start.size(); ++i)
        if (start[i] == '\r' && start[i + 1] != '\n') return true;
    return false;
}

class TolerantFileHandler : public Foam::fileOperations::uncollatedFileOperation
{
public:
    TolerantFileHandler() : uncollatedFileOperation(false) {}

    // OpenFOAM keeps its handler unless the new one has another name.
    const Foam::word& type() const override
    {
        static const Foam::word name("uncollatedTolerant");
        return name;
    }

    Foam::autoPtr<Foam::ISstream> NewIFstream(const Foam::fileName& path) const override
    {
        Foam::autoPtr<Foam::ISstream> file = uncollatedFileOperation::NewIFstream(path);
        if (!file->good()) return file;

        std::istream& bytes = file->stdStream();
        const int first = bytes.rdbuf()->sgetc();
        if (first == 0xFF || first == 0xFE)
            failIn(path, "The file is in UTF-16. Save it as UTF-8 or ASCII.");
        if (first == 0xEF) bytes.ignore(3);
        if (!hasBareReturns(uncollatedFileOperation::NewIFstream(path)->stdStream())) return file;

        // To OpenFOAM such a file is one line, which its first comment ends.
        std::string text(std::istreambuf_iterator<char>(bytes), {});
        for (std::size_t i = 0; i < text.size(); ++i)
            if (text[i] == '\r' && text[i + 1] != '\n') text[i] = '\n';
        file.reset(new Foam::IStringStream(text + "\n"));
        file->name() = path;
        file->lineNumber() = 1;
        return file;
    }

    bool read(Foam::regIOobject& object, const bool masterOnly,
              const Foam::IOstream::streamFormat format, const Foam::word& typeName) const override
    {
        auto* const entries = dynamic_cast<Foam::dictionary*>(&object);
        if (!entries || (object.name() != "fvSchemes" && object.name() != "fvSolution"))
            return uncollatedFileOperation::read(object, masterOnly, format, typeName);

        *entries = readDictionary(object.time().globalPath() / "system" / object.db().dbDir()
                                  / object.name());
        if (object.name() == "fvSchemes") addDefaultSchemes(*entries);
        return true;
    }
};

} // namespace

void useTolerantFileHandler()
{
    if (Foam::fileHandler().type() != "uncollated")
        throw std::runtime_error("The file handler " + Foam::fileHandler().type()
                                 + " is not supported. Use -fileHandler uncollated.");
    installFileHandler(Foam::autoPtr<Foam::fileOperation>(new TolerantFileHandler));
}

} // namespace dgfs
