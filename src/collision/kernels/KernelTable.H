// Reads a kernel's table as editors and spreadsheets save it.
#pragma once

#include <map>
#include <string>

namespace dgfs
{

// B by speed, then by angle. It has two speeds at least, each with two angles at least.
using KernelTable = std::map<double, std::map<double, double>>;

// Both throw std::runtime_error, with the name and the line, for anything that is not such a table.
KernelTable parseKernelTable(const std::string& bytes, const std::string& name);
KernelTable readKernelTable(const std::string& path);

} // namespace dgfs
