// A back end evaluates the sums of CollisionWeights on the uniform grid of the modes. It may also
// take whole rows of a velocity grid, and so do the map to the modes, the local Maxwellian and the
// conservation itself. Where it does not, HostRows does those around its sums.
#pragma once

#include "collision/CollisionWeights.H"
#include "collision/RowLayout.H"
#include "simd/HostAndDevice.H"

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

// The most molecules that a row lost or made before its correction, and the highest rate of
// collisions.
struct RowDefects
{
    double defect = 0, rate = 0;

    void add(const RowDefects& other)
    {
        defect = other.defect > defect ? other.defect : defect;
        rate = other.rate > rate ? other.rate : rate;
    }
};

// See CollisionSettings::leastFrequencyShare.
DGFS_DEVICE double leastFrequency(double share, double central)
{
    return share * central > 0 ? share * central : -1e300;
}

// One thread's work space for the conservative form of CollisionOperator.
class RowWorker
{
public:
    virtual ~RowWorker() = default;

    virtual int batchSize() const = 0;

    // q = Q(f, f) in SI units, on at most that many rows.
    virtual RowDefects evaluate(const double* f, double* q, std::size_t count) = 0;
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

    // Likewise. The weights are the back end's own, and the layout's map must outlive the worker
    // too.
    virtual std::unique_ptr<RowWorker> newRowWorker(const RowLayout& layout,
                                                    const CollisionWeights& weights) const;

    // Why it was chosen, to follow the description.
    std::string remark;
};

std::vector<std::string> backendNames();

// The weights must outlive the back end. With a layout, a GPU is also tried on whole rows.
std::unique_ptr<CollisionBackend> newBackend(const std::string& name,
                                             const CollisionWeights& weights,
                                             const BackendHints& hints,
                                             const RowLayout* rows = nullptr);

} // namespace dgfs
