// Before a GPU is used, it and the CPU evaluate one sample, and their results and times are
// compared.
#pragma once

#include "collision/CollisionBackend.H"

namespace dgfs
{

struct BackendTrial
{
    // Runs as many workers at once as the hints announce.
    static BackendTrial of(const CollisionBackend& device, const CollisionBackend& cpu,
                           const CollisionWeights& weights, const BackendHints& hints);

    bool agrees() const { return difference <= tolerance; }

    bool favoursDevice() const { return agrees() && deviceSeconds < cpuSeconds; }

    // For the log.
    std::string figures() const;

    double difference = 0, tolerance = 0;     // of the largest value of each result
    double deviceSeconds = 0, cpuSeconds = 0; // for one evaluation
};

} // namespace dgfs
