#include "collision/kernels/KernelTable.H"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <filesystem>
#include <fstream>
#include <iterator>
#include <optional>
#include <regex>
#include <sstream>
#include <vector>

namespace dgfs
{
namespace
{

void replaceAll(std::string& text, const std::string& from, const std::string& to)
{
    std::string result;
    std::size_t done = 0;
    for (std::size_t at = 0; (at = text.find(from, done)) != std::string::npos;
         done = at + from.size())
        result.append(text, done, at - done).append(to);
    text = result.append(text, done);
}

// Numbers are ASCII in every encoding, so UTF-16 only has to lose its other bytes.
std::string plainText(std::string bytes)
{
    const bool little = bytes.rfind("\xFF\xFE", 0) == 0 || (bytes.size() > 1 && bytes[1] == 0);
    if (little || bytes.rfind("\xFE\xFF", 0) == 0 || (!bytes.empty() && bytes[0] == 0))
    {
        std::string narrow;
        for (std::size_t i = 0; i + 1 < bytes.size(); i += 2)
        {
            const unsigned code =
                (bytes[i + (little ? 0 : 1)] & 0xFF) | (bytes[i + (little ? 1 : 0)] & 0xFF) << 8;
            if (code != 0xFEFF) narrow += code < 0x80 ? char(code) : code == 0xA0 ? ' ' : '?';
        }
        bytes = narrow;
    }
    for (const auto& [from, to] : {std::pair("\xEF\xBB\xBF", ""),
                                   {"\xC2\xA0", " "},
                                   {"\xE2\x88\x92", "-"},
                                   {"\r\n", "\n"},
                                   {"\r", "\n"},
                                   {"\x1A", ""}})
        replaceAll(bytes, from, to);
    return bytes;
}

// Commas separate the fields unless semicolons or tabs do; otherwise they are decimal commas.
std::vector<std::string> splitFields(std::string line)
{
    // A spreadsheet's #N/A or #DIV/0! is no comment.
    static const std::regex comment("#(?!N/A|[A-Z/0]+[!?])|//");
    if (std::smatch found;
        line.find_first_of("#/") != std::string::npos && std::regex_search(line, found, comment))
        line.erase(found.position());
    const std::size_t first = line.find_first_of(";\t|"), last = line.find_last_of(";\t|");
    const bool decimalCommas = first != last && line.find(",\t") == std::string::npos;
    bool quoted = false;
    for (char& c : line)
    {
        quoted = quoted != (c == '"');
        if ((c == ',' && !decimalCommas && !quoted) || c == ';' || c == '"' || c == '|') c = ' ';
    }
    std::istringstream words(line);
    return {std::istream_iterator<std::string>(words), {}};
}

std::optional<double> parseNumber(std::string field)
{
    std::replace(field.begin(), field.end(), ',', '.');
    double value = 0;
    const char* const end = field.data() + field.size();
    const auto [stop, error] =
        std::from_chars(field.data() + (field[0] == '+' ? 1 : 0), end, value);
    return error == std::errc() && stop == end && std::isfinite(value) ? std::optional(value)
                                                                       : std::nullopt;
}

struct Columns
{
    std::array<int, 3> places{0, 1, 2}; // of g, chi and B
    int count = 3;

    // Among the three alone.
    int rankOf(int which) const
    {
        return int(std::count_if(places.begin(), places.end(),
                                 [&](int place) { return place < places[which]; }));
    }
};

// If this line names all of g, chi and B. A first column may be without a name, as an index is.
std::optional<Columns> namedColumns(const std::string& line)
{
    static const std::regex units(R"(\[[^\]]*\]|\((?:[^()]|\([^()]*\))*\))"),
        unnamed(R"(^ *("")? *[,;\t|])");
    Columns columns{{-1, -1, -1}, std::regex_search(line, unnamed) ? 1 : 0};
    for (std::string name : splitFields(std::regex_replace(line.substr(0, 2000), units, " ")))
    {
        name.erase(std::min(name.find_first_of("[(_"), name.size()));
        std::transform(name.begin(), name.end(), name.begin(),
                       [](unsigned char c) { return std::tolower(c); });
        const int which = name == "g" ? 0 : name == "chi" ? 1 : name == "b" ? 2 : -1;
        if (which >= 0 && columns.places[which] < 0) columns.places[which] = columns.count;
        ++columns.count;
    }
    return *std::min_element(columns.places.begin(), columns.places.end()) >= 0
               ? std::optional(columns)
               : std::nullopt;
}

} // namespace

KernelTable parseKernelTable(const std::string& bytes, const std::string& name)
{
    KernelTable table;
    std::map<double, int> firstLines;
    Columns columns;
    std::istringstream lines(plainText(bytes));
    int number = 0;
    bool points = false, commas = false;
    const auto fail = [&](const std::string& why)
    { throw std::runtime_error(name + ", line " + std::to_string(number) + ": " + why); };
    for (std::string line; std::getline(lines, line);)
    {
        ++number;
        std::vector<std::string> fields = splitFields(line);
        if (fields.empty()) continue;

        // Titles and headings come before the first row, and hold nothing as small as a B.
        const auto tiny = [](const std::string& field)
        { return std::abs(parseNumber(field).value_or(1)) < 1e-3; };
        if (table.empty() && !parseNumber(fields[0])
            && std::none_of(fields.begin(), fields.end(), tiny))
        {
            columns = namedColumns(line).value_or(columns);
            continue;
        }
        // Other columns are left out where the heading tells them apart, and notes may follow the
        // numbers.
        const bool asNamed =
            int(fields.size()) == columns.count && columns.count > 3
            && std::all_of(columns.places.begin(), columns.places.end(),
                           [&](int place) { return parseNumber(fields[place]).has_value(); });
        if (asNamed)
        {
            std::vector<std::string> named(3);
            for (int which = 0; which < 3; ++which)
                named[columns.rankOf(which)] = fields[columns.places[which]];
            fields = named;
        }
        if (fields.size() > 3 && !parseNumber(fields[3])) fields.resize(3);
        for (const std::string& field : fields)
        {
            if (!parseNumber(field)) fail("\"" + field.substr(0, 40) + "\" is not a finite number");
            points = points || field.find('.') != std::string::npos;
            commas = commas || field.find(',') != std::string::npos;
            if (points && commas)
                fail("\"" + field
                     + "\" is ambiguous, as numbers have both points and commas; save them without "
                       "separators of thousands");
        }
        if (fields.size() != 3)
            fail("a row needs the three numbers g, chi and B, but this has "
                 + std::to_string(fields.size()));

        const auto value = [&](int which)
        { return parseNumber(fields[columns.rankOf(which)]).value_or(0); };
        const double speed = value(0), angle = value(1), kernel = value(2);
        if (speed < 0) fail("the speed g is negative");
        if (angle < 0 || angle > 3.1416 + 1e-3)
            fail("the angle chi must lie between 0 and pi; give it in radians");
        if (kernel < 0) fail("B is negative");
        if (kernel > 1e-3) fail("B is far too large for a gas; give it in m^3/s");
        if (!table[speed].emplace(std::min(angle, M_PI), kernel).second)
            fail("this g and chi were already given");
        firstLines.emplace(speed, number);
    }

    if (table.size() < 2)
        throw std::runtime_error(
            name + ": the table needs rows of g, chi and B for two speeds at least");
    bool collides = false;
    for (const auto& [speed, byAngle] : table)
    {
        number = firstLines[speed];
        if (byAngle.size() < 2) fail("this speed has only one angle; each needs two at least");
        if (byAngle.rbegin()->first < 0.97 * M_PI)
            fail("the angles of this speed end before pi; is the file cut short? Give B = 0 where "
                 "nothing scatters");
        for (const auto& entry : byAngle) collides = collides || entry.second > 0;
    }
    if (!collides)
        throw std::runtime_error(
            name + ": every B is zero; were the numbers saved with too few digits?");
    return table;
}

KernelTable readKernelTable(const std::string& path)
{
    constexpr std::uintmax_t largest = std::uintmax_t(256) << 20;
    std::ifstream file(path, std::ios::binary);
    if (!file || !std::filesystem::is_regular_file(path))
        throw std::runtime_error("Cannot read the kernel table " + path);
    if (std::filesystem::file_size(path) > largest)
        throw std::runtime_error(path + ": a kernel table may have 256 MB at most");
    std::ostringstream bytes;
    bytes << file.rdbuf();
    return parseKernelTable(bytes.str(), path);
}

} // namespace dgfs
