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

// Stands for the spaces that do not break a line.
constexpr const char* thinSpace = "\x01";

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
            if (code == 0xA0 || code == 0x202F || code == 0x2009)
                narrow += thinSpace;
            else if (code == 0xB0 || code == 0x2019)
                narrow += code == 0xB0 ? "deg" : "'";
            else if (code != 0xFEFF)
                narrow += code < 0x80 ? char(code) : '?';
        }
        bytes = narrow;
    }
    for (const auto& [from, to] : {std::pair("\xEF\xBB\xBF", ""),
                                   {"\xC2\xA0", thinSpace},
                                   {"\xE2\x80\xAF", thinSpace},
                                   {"\xE2\x80\x89", thinSpace},
                                   {"\xA0", thinSpace},
                                   {"\xE2\x80\x99", "'"},
                                   {"\xC2\xB0", "deg"},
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
    const auto digits = [&](std::size_t from)
    { return std::min(line.find_first_not_of("0123456789", from), line.size()) - from; };
    bool quoted = false;
    for (std::size_t i = 0; i < line.size(); ++i)
    {
        char& c = line[i];
        quoted = quoted != (c == '"');

        // A space that cannot separate fields separates thousands.
        if (c == *thinSpace || (c == ' ' && (quoted || first != last)))
            c = i > 0 && digits(i - 1) == 1 && digits(i + 1) == 3 ? '\'' : ' ';
        if ((c == ',' && !decimalCommas && !quoted) || c == ';' || c == '"' || c == '|') c = ' ';
    }
    std::istringstream words(line);
    return {std::istream_iterator<std::string>(words), {}};
}

// Whether the mark stands between groups of three digits, and nowhere else.
bool groupsThousands(const std::string& field, char mark)
{
    const std::size_t first = field.find(mark), sign = field.find_first_not_of("+-");
    if (first == std::string::npos || first - sign - 1 > 2 || field[sign] == '0'
        || field.find_first_not_of("0123456789", sign) != first)
        return false;
    std::size_t at = first;
    for (; at < field.size() && field[at] == mark; at += 4)
        if (std::min(field.find_first_not_of("0123456789", at + 1), field.size()) != at + 4)
            return false;
    return field.find_first_of({mark, 'e', 'E'}, at) == std::string::npos;
}

// The mark that is surely this field's decimal one, or zero.
char decimalMark(const std::string& field)
{
    const std::size_t last = field.find_last_of(".,");
    return last == std::string::npos || groupsThousands(field, field[last]) ? '\0' : field[last];
}

// A lone mark before three digits is decimal, unless the table's decimal mark is the other one.
std::optional<double> parseNumber(std::string field, char decimal = 0)
{
    for (const char mark : {'\'', ',', '.'})
    {
        const auto isMark = [](char c) { return c == ',' || c == '.' || c == '\''; };
        if (groupsThousands(field, mark)
            && (mark == '\'' || (decimal != 0 && decimal != mark)
                || std::count_if(field.begin(), field.end(), isMark) > 1))
        {
            field.erase(std::remove(field.begin(), field.end(), mark), field.end());
            break;
        }
    }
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

// A heading, or a row of units, may name other units of g, chi and B than SI's.
void readUnits(const std::string& line, std::array<double, 3>& factors)
{
    static const std::vector<std::tuple<std::regex, int, double>> units{
        {std::regex(R"(\bkm ?(/ ?s|s\^?-1)\b)"), 0, 1e3},
        {std::regex(R"(\bcm ?(/ ?s|s\^?-1)\b)"), 0, 1e-2},
        {std::regex(R"(\bdeg(rees?)?\b)"), 1, M_PI / 180},
        {std::regex(R"(\bcm(\^|\*\*)?(3|\xC2\xB3|\xB3|\?))"), 2, 1e-6}};
    for (const auto& [pattern, column, factor] : units)
        if (std::regex_search(line.substr(0, 2000), pattern)) factors[column] = factor;
}

// That of the rows, or zero if none of them tells.
char decimalMarkOf(const std::string& text)
{
    std::istringstream lines(text);
    for (std::string line; std::getline(lines, line);)
        if (const std::vector<std::string> fields = splitFields(line);
            fields.size() >= 3 && parseNumber(fields[0]))
            for (const std::string& field : fields)
                if (decimalMark(field) != 0 && parseNumber(field)) return decimalMark(field);
    return 0;
}

} // namespace

KernelTable parseKernelTable(const std::string& bytes, const std::string& name)
{
    KernelTable table;
    std::map<double, int> firstLines;
    Columns columns;
    const std::string text = plainText(bytes);
    const char decimal = decimalMarkOf(text);
    std::istringstream lines(text);
    int number = 0;
    bool headed = false;
    std::array<double, 3> factors{1, 1, 1};
    const auto fail = [&](const std::string& why)
    { throw std::runtime_error(name + ", line " + std::to_string(number) + ": " + why); };
    for (std::string line; std::getline(lines, line);)
    {
        ++number;
        std::vector<std::string> fields = splitFields(line);
        if (const std::size_t start = line.find_first_not_of("#/ ");
            table.empty() && start != std::string::npos
            && (namedColumns(line.substr(start)) || (headed && !fields.empty())))
        {
            readUnits(line, factors);
            headed = true;
        }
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
            if (decimalMark(field) != 0 && decimalMark(field) != decimal)
                fail("\"" + field
                     + "\" is ambiguous, as some numbers have a decimal point and others a comma");
        }
        if (fields.size() != 3)
            fail("a row needs the three numbers g, chi and B, but this has "
                 + std::to_string(fields.size()));

        const auto value = [&](int which) {
            return factors[which] * parseNumber(fields[columns.rankOf(which)], decimal).value_or(0);
        };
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
