// A back end evaluates the sums of CollisionWeights on the uniform grid of the modes. It knows
// nothing of stretched axes, units or conservation: CollisionOperator adds those for all back ends
// alike.
#pragma once

#include "collision/CollisionWeights.H"

#include <memory>

namespace dgfs
{

// Each array holds `count` points one after another: N^3 values a point, z fastest.
struct CollisionBatch
{
    int count = 1;
    const double* f = nullptr;
    const double* g = nullptr; // null stands for f

    // Optional, and only without g: three factors of N values a point, whose outer product is M.
    // The gain is then that of M + f less that of M.
    const double* background = nullptr;

    double* gain = nullptr;
    double* frequency = nullptr;           // of g
    double* backgroundFrequency = nullptr; // of M
};

// One thread's work space.
class CollisionWorker
{
public:
    virtual ~CollisionWorker() = default;

    // The number of points a call that it works best with; it takes any number.
    virtual int batchSize() const { return 1; }

    virtual void evaluate(const CollisionBatch& batch) = 0;
};

// What a back end may use to save work; it may also ignore it.
struct BackendHints
{
    bool evenInZ = false;         // every input is even in z
    bool singlePrecision = false; // is enough
    int workers = 1;              // how many will be made
    int rankOnNode = 0, ranksOnNode = 1;
};

class CollisionBackend
{
public:
    virtual ~CollisionBackend() = default;

    virtual std::string description() const = 0;

    // The worker refers to this back end, and so must not outlive it.
    virtual std::unique_ptr<CollisionWorker> newWorker() const = 0;

    // Why it was chosen, to follow the description.
    std::string remark;
};

std::vector<std::string> backendNames();

// The weights must outlive the back end.
std::unique_ptr<CollisionBackend>
newBackend(const std::string& name, const CollisionWeights& weights, const BackendHints& hints);

} // namespace dgfs
