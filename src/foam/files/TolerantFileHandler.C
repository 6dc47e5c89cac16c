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
