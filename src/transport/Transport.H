// The term c . grad f on the whole mesh, boundaries and other ranks included.
//
// Each use begins with startExchange(f). Work that does not change f can follow while the messages
// travel, and then one of sweep, addStreaming or updateTraces.
#pragma once

#include "transport/CellKernels.H"
#include "transport/RankLinks.H"
#include "transport/boundaries/BoundaryModel.H"
#include "transport/boundaries/TurnedFaces.H"

#include <optional>

namespace dgfs
{

class Transport
{
public:
    // All arguments must outlive it. The conditions have an entry for each face of the mesh, and
    // may change; only those of walls and open patches are read. An internal component passes the
    // transport of its species, which must always go first.
    Transport(const ElementSpace& space, const std::vector<Patch>& patches,
              const std::vector<FaceConditions>& conditions, const Gas& gas,
              const VelocityGrid& grid, const Communicator& ranks,
              const Transport* molecules = nullptr);

    // From now on, scales what enters through these faces so that no mass is gained or lost
    // overall.
    void balanceMassAt(std::vector<int> faces) { balancedFaces_ = std::move(faces); }

    void startExchange(const TraceSource& f, bool beforeSweep = false)
    {
        links_.start(f, beforeSweep);
    }

    // Solves (nu + c . grad) f = source by one Gauss-Seidel sweep, octant by octant. Each group of
    // the grid is a block.
    void sweep(BlockSource& source, BlockSink& sink);

    // rate -= c . grad f
    void addStreaming(const double* f, double* rate);

    void updateTraces(const TraceSource& f);

    // The owner's own values on a boundary face, one row for each point of its rule.
    void ownTrace(int face, const TraceSource& f, double* rows) const;

    // After updateTraces: the upwind values on a face, one row for each point of its rule.
    void upwindTrace(int face, const double* f, AlignedVector<double>& rows) const;

    // Bounds the spectrum of this rank's c . grad, in 1 / s.
    double largestRate() const;

    const std::vector<CellOperators>& cells() const { return cells_; }

    std::size_t bytesSent() const { return links_.bytesSent(); }

private:
    const CellOperators::Side& ownerSide(int face) const;
    void emitFromBoundaries(const TraceSource& f, const std::vector<int>& faces);
    void crossTurnedFaces(const TraceSource& f);
    void balanceMass(const std::vector<int>& faces);

    const ElementSpace& space_;
    const VelocityGrid& grid_;
    const Communicator& ranks_;
    const Transport* molecules_;
    std::size_t traceCount_ = 0;
    std::vector<CellOperators> cells_;
    RankLinks links_;
    TurnedFaces turned_;
    int groupsInWave_;

    AlignedVector<double> traces_;
    const std::vector<FaceConditions>& conditions_;
    std::vector<int> boundaryFaces_;
    std::vector<std::vector<int>> dueFaces_; // those of them that emit before each octant
    std::optional<std::vector<int>> balancedFaces_;
    std::vector<std::vector<std::unique_ptr<BoundaryModel>>> models_; // [thread][patch]
    std::vector<std::vector<int>> orders_;                            // for each group
};

} // namespace dgfs
