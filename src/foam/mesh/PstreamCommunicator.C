#include "foam/mesh/PstreamCommunicator.H"

#include "OSspecific.H"
#include "Pstream.H"
#include "PstreamReduceOps.H"
#include "UIPstream.H"
#include "UOPstream.H"
#include "scalarField.H"

#include <omp.h>
#include <sched.h>

#include <set>
#include <vector>

namespace dgfs
{
namespace
{

using Foam::UPstream;

// Keeps our messages apart from those of OpenFOAM's own patches and reductions.
int ownTag(int tag)
{
    return 64 + tag;
}

template <class Operation>
void reduceAll(double* values, int count, Operation operation)
{
    if (!UPstream::parRun()) return;
    Foam::scalarField field(Foam::UList<double>(values, count));
    Foam::reduce(field,
                 [&](Foam::scalarField own, const Foam::scalarField& other)
                 {
                     std::transform(own.begin(), own.end(), other.begin(), own.begin(), operation);
                     return own;
                 });
    std::copy_n(field.begin(), count, values);
}

std::streamsize bytes(std::size_t count)
{
    if (count >= std::size_t(1) << 28)
        throw std::runtime_error("A message between two ranks exceeds 2 GB. Use more ranks.");
    return std::streamsize(count * sizeof(double));
}

// OpenMP may already have bound this thread to one of its places.
std::vector<int> allowedCores()
{
    std::vector<int> cores;
    for (int place = 0; place < omp_get_num_places(); ++place)
    {
        const std::size_t known = cores.size();
        cores.resize(known + omp_get_place_num_procs(place));
        omp_get_place_proc_ids(place, cores.data() + known);
    }
    if (cpu_set_t mask; cores.empty() && sched_getaffinity(0, sizeof mask, &mask) == 0)
        for (int core = 0; core < CPU_SETSIZE; ++core)
            if (CPU_ISSET(core, &mask)) cores.push_back(core);
    if (cores.empty())
        for (int core = 0; core < omp_get_num_procs(); ++core) cores.push_back(core);
    std::sort(cores.begin(), cores.end());
    return cores;
}

} // namespace

PstreamCommunicator::PstreamCommunicator()
{
    const int own = UPstream::myProcNo(), count = UPstream::nProcs();
    std::vector<double> hosts(count);
    hosts[own] = double(std::hash<std::string>()(Foam::hostName()) >> 12);
    reduceAll(hosts.data(), count, Foam::sumOp<double>());
    rankOnNode_ = int(std::count(hosts.begin(), hosts.begin() + own, hosts[own]));
    ranksOnNode_ = int(std::count(hosts.begin(), hosts.end(), hosts[own]));

    // Each core that this rank may run on is shared out among the ranks that may run on it too.
    const std::vector<int> allowed = allowedCores();
    double highest = allowed.back();
    reduceAll(&highest, 1, Foam::maxOp<double>());
    const int cores = int(highest) + 1;
    const std::set<double> nodes(hosts.begin(), hosts.end());
    const auto first = cores * std::distance(nodes.begin(), nodes.find(hosts[own]));
    std::vector<double> users(nodes.size() * cores);
    for (const int core : allowed) users[first + core] = 1;
    reduceAll(users.data(), int(users.size()), Foam::sumOp<double>());
    double share = 1e-9;
    for (const int core : allowed) share += 1 / users[first + core];
    if (Foam::getEnv("OMP_NUM_THREADS").empty()) omp_set_num_threads(std::max(int(share), 1));
}

int PstreamCommunicator::rank() const
{
    return UPstream::myProcNo();
}

int PstreamCommunicator::size() const
{
    return UPstream::nProcs();
}

void PstreamCommunicator::sum(double* values, int count) const
{
    reduceAll(values, count, Foam::sumOp<double>());
}

void PstreamCommunicator::max(double* values, int count) const
{
    reduceAll(values, count, Foam::maxOp<double>());
}

void PstreamCommunicator::noteRequest() const
{
    if (firstRequest_ < 0) firstRequest_ = UPstream::nRequests();
}

void PstreamCommunicator::send(int rank, int tag, const double* values, std::size_t count) const
{
    noteRequest();
    Foam::UOPstream::write(UPstream::commsTypes::nonBlocking, rank,
                           reinterpret_cast<const char*>(values), bytes(count), ownTag(tag));
}

void PstreamCommunicator::receive(int rank, int tag, double* values, std::size_t count) const
{
    noteRequest();
    Foam::UIPstream::read(UPstream::commsTypes::nonBlocking, rank, reinterpret_cast<char*>(values),
                          bytes(count), ownTag(tag));
}

void PstreamCommunicator::receiveNow(int rank, int tag, double* values, std::size_t count) const
{
    Foam::UIPstream::read(UPstream::commsTypes::scheduled, rank, reinterpret_cast<char*>(values),
                          bytes(count), ownTag(tag));
}

bool PstreamCommunicator::startMpi() const
{
    return UPstream::initNull();
}

void PstreamCommunicator::wait() const
{
    if (firstRequest_ >= 0) UPstream::waitRequests(firstRequest_);
    firstRequest_ = -1;
}

} // namespace dgfs
