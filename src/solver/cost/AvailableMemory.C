#include "solver/cost/AvailableMemory.H"

#include <sys/resource.h>

#include <algorithm>
#include <fstream>
#include <string>

namespace dgfs
{

double availableMemory(int sharing)
{
    double node = 1e300, value = 0;
    std::ifstream memory("/proc/meminfo"), groups("/proc/self/cgroup");
    for (std::string word; memory >> word;)
        if (word == "MemAvailable:" && memory >> value) node = 1024 * value;

    // A limit holds for every group below the one that sets it.
    for (std::string line; std::getline(groups, line);)
    {
        const bool unified = line.rfind("0::", 0) == 0;
        if (!unified && line.find(":memory:") == std::string::npos) continue;
        for (std::string group = line.substr(line.rfind(':') + 1) + "/";
             group.find('/') != std::string::npos;)
        {
            group.erase(group.rfind('/'));
            std::ifstream limit(unified
                                    ? "/sys/fs/cgroup" + group + "/memory.max"
                                    : "/sys/fs/cgroup/memory" + group + "/memory.limit_in_bytes");
            if (limit >> value) node = std::min(node, value);
        }
    }

    rlimit own{};
    return getrlimit(RLIMIT_AS, &own) == 0 && own.rlim_cur != RLIM_INFINITY
               ? std::min(node / sharing, double(own.rlim_cur))
               : node / sharing;
}

} // namespace dgfs
