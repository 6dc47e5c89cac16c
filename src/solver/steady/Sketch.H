// A short stand-in for a long vector, whose dot products are those of the metric within about a
// percent. It adds each entry, with a random sign, to a random place, as the count sketch of
// Charikar, Chen and Farach-Colton does. A vector that is short already is only weighted.
#pragma once

#include "solver/system/Metric.H"

#include <vector>

namespace dgfs
{

class Sketch
{
public:
    explicit Sketch(const Metric& metric);

    struct Result
    {
        Eigen::VectorXd values;
        double square; // this rank's part of the squared norm, which is exact
    };

    Result of(const float* vector) const;

private:
    // With their signs.
    Eigen::VectorXd rowFactors_, columnFactors_;

    std::vector<Eigen::Index> places_; // of each row's first entry
    Eigen::Index size_;
};

} // namespace dgfs
