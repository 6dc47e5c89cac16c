#include "foam/files/SchemeFiles.H"
#include "foam/files/Messages.H"

#include <fstream>
#include <iomanip>

namespace dgfs
{
namespace
{

const std::vector<std::pair<const char*, const char*>> defaultSchemes{
    {"ddtSchemes", "Euler"},
    {"gradSchemes", "Gauss linear"},
    {"divSchemes", "Gauss linear"},
    {"laplacianSchemes", "Gauss linear corrected"},
    {"interpolationSchemes", "linear"},
    {"snGradSchemes", "corrected"}};

} // namespace

void addDefaultSchemes(Foam::dictionary& schemes)
{
    for (const auto& [kind, scheme] : defaultSchemes)
    {
        if (!schemes.subOrEmptyDict(kind).empty()) continue;
        Foam::IStringStream text(std::string("default ") + scheme + ";");
        schemes.set(kind, Foam::dictionary(text));
    }
}

void supplySchemeFiles(const Foam::Time& time)
{
    for (const std::string name : {"fvSchemes", "fvSolution"})
    {
        const std::string path = time.globalPath() + "/system/" + name;
        std::ifstream present(path);
        const bool blank =
            present ? (present >> std::ws).eof() : !Foam::isFile(Foam::fileName(path, false));
        if (!blank || !Foam::Pstream::master()) continue;

        std::ofstream file(path);
        file << "FoamFile { version 2.0; format ascii; class dictionary; object " << name
             << "; }\n\n// OpenFOAM's tools need this file; dgfsFoam takes nothing from it.\n\n";
        for (const auto& entry : defaultSchemes)
            if (name == "fvSchemes") file << std::left << std::setw(24) << entry.first << "{}\n";
        if (file.flush())
            note("system/" + name + " has been written, since OpenFOAM's other tools need one.");
    }
}

} // namespace dgfs
