// The bytes that one rank needs, before anything is built.

#pragma once

#include "solver/resolution/Resolution.H"

namespace dgfs
{

struct MemoryNeed
{
    MemoryNeed(const Problem& problem, const Resolution& resolution, int threads);

    double distribution; // one copy of f
    double total;
};

} // namespace dgfs
