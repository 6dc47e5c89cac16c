// The term c . grad f of one component whose f is stored on a tensor-product grid. Each f has a row
// for each node. Every rank must call each member that is not const.
#pragma once

#include "transport/grid/CellKernels.H"
#include "transport/sweep/BoundaryRows.H"
#include "transport/sweep/Sweeper.H"

#include <optional>

namespace dgfs
{

class GridSweep : SweepKernel
{
public:
    // The sweeper must outlive it. An internal component passes the sweep of its species, which
    // must always go first.
    GridSweep(const BoundarySetting& setting, Sweeper& sweeper,
              const GridSweep* molecules = nullptr);

    // From now on, scales what enters through these faces so that no mass is gained or lost
    // overall.
    void balanceMassAt(std::vector<int> faces) { balancedFaces_ = std::move(faces); }

    // Solves (nu + c . grad) f = source by one Gauss-Seidel sweep, octant by octant. The f that it
    // is given counts at the boundary and in cycles.
    void sweep(const SweptRows& rows);

    // rate -= c . grad f
    void addStreaming(const double* f, double* rate);

    // Finds what enters this rank.
    void updateTraces(const double* f);

    // The owner's own values on a boundary face, one row for each point of its rule.
    void ownTrace(int face, const double* f, double* rows) const;

    // After updateTraces: the upwind values on a face, one row for each point of its rule.
    void upwindTrace(int face, const double* f, AlignedVector<double>& rows) const;

    // Bounds the spectrum of this rank's c . grad, in 1 / s.
    double largestRate() const;

    const std::vector<CellOperators>& cells() const { return cells_; }

private:
    void beginWave(int wave) override;
    void pass(const SweepTask& task, const int* cells, std::size_t count) override;
    void give(const SweepTask& task, int face, double* values) const override;
    void take(const SweepTask& task, int face, const double* values) override;

    const CellOperators::Side& ownerSide(int face) const;
    void trace(int face, const double* f, VelocityRange range, double* rows) const;
    void crossCoupledFaces(const double* f);
    void emitFrom(const std::vector<int>& faces);
    void balanceMass(const std::vector<int>& faces);

    const ElementSpace& space_;
    const VelocityGrid& grid_;
    const Communicator& ranks_;
    Sweeper& sweeper_;
    BoundaryRows boundary_;
    std::vector<CellOperators> cells_;
    std::vector<SweepBlock> blocks_;
    std::vector<int> boundaryFaces_, cyclicFaces_;
    std::vector<std::vector<int>> dueFaces_; // those of the boundary that emit before each octant
    std::optional<std::vector<int>> balancedFaces_;

    // Of the call in hand.
    const double* f_ = nullptr;
    SweptRows swept_{};
};

} // namespace dgfs
