// One thread's way from rows of a velocity grid to a back end's sums and back, on the host.

#pragma once

#include "collision/CollisionBackend.H"
#include "collision/LocalEquilibrium.H"
#include "collision/ModeGridMap.H"

namespace dgfs
{

class HostRows : public RowWorker
{
public:
    // The map and the weights must outlive it.
    HostRows(const ModeGridMap& map, const CollisionWeights& weights,
             std::unique_ptr<CollisionWorker> worker);

    int batchSize() const override { return worker_->batchSize(); }

    // These three are those of CollisionOperator, for at most a batch of rows.
    RowDefects evaluate(const double* f, double* q, std::size_t count) override;
    void evaluatePlain(const double* f, const double* g, double* q, std::size_t count);
    void makeConservative(const double* f, double* q, std::size_t count);

private:
    double* tensor(std::size_t i) { return &tensors_[i * points_]; }

    double unitOf(const double* values) const;
    double loadScaled(const double* row, double* values, double* uniform);
    void unload(std::size_t i);

    const VelocityGrid& grid_;
    const ModeGridMap& map_;
    const CollisionWeights& weights_;
    std::unique_ptr<CollisionWorker> worker_;
    std::size_t points_, modes_;
    std::vector<LocalEquilibrium> equilibria_;
    std::vector<double> scales_;
    AlignedVector<double> work_, q_, nu_, h_, tensors_, factors_, f_, g_, gain_, frequency_, rows_;
};

} // namespace dgfs
