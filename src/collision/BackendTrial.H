// Before a GPU is used, it and the CPU evaluate one sample, and their results and times are
// compared.
#pragma once

#include "collision/CollisionBackend.H"

namespace dgfs
{

struct BackendTrial
{
    // Runs as many workers at once as the hints announce. With a layout, whole rows are compared
    // too, and the times are theirs.
    static BackendTrial of(const CollisionBackend& device, const CollisionBackend& cpu,
                           const CollisionWeights& weights, const BackendHints& hints,
                           const RowLayout* rows = nullptr);

    bool agrees() const { return difference <= tolerance; }

    bool favoursDevice() const { return agrees() && deviceSeconds < cpuSeconds; }

    // For the log.
    std::string figures() const;

    double difference = 0, tolerance = 0;     // of the largest value of each result
    double deviceSeconds = 0, cpuSeconds = 0; // for one evaluation
};

} // namespace dgfs
