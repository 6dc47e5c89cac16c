// Carries traces across processor faces. A face sends only the groups of velocities that leave
// through it.
//
// A sweep is pipelined: for each octant the ranks are put in order along it, and a rank waits for
// the fresh traces of those before it, a few groups at a time. So that the pipeline never takes
// long to fill, it is cut every few ranks; across a cut, and against the order, traces lag by one
// sweep.
#pragma once

#include "transport/CellOperators.H"
#include "transport/Communicator.H"
#include "transport/Patch.H"
#include "transport/VelocityBlocks.H"

namespace dgfs
{

class RankLinks
{
public:
    RankLinks(const Mesh& mesh, const std::vector<Patch>& patches,
              const std::vector<CellOperators>& cells, const VelocityGrid& grid,
              const Communicator& ranks);

    // All traces, or all but those that a sweep's pipeline will bring.
    void start(const TraceSource& f, bool beforeSweep);
    void finish(double* traces);

    // The pipeline, for the groups [first, end) of one octant.
    void awaitUpstream(int octant, int first, int end, double* traces);
    void sendDownstream(int octant, int first, int end, const TraceSource& f);

    void endSweep() const { ranks_.wait(); }

    // What this rank sends for one exchange of all traces.
    std::size_t bytesSent() const;

private:
    struct Piece
    {
        const CellOperators* cell;
        const CellOperators::Side* side;
        int group;
        std::size_t offset; // in the buffer
    };

    // One direction of a link. The pieces are sorted by group.
    struct Stream
    {
        std::vector<Piece> pieces;
        std::vector<std::size_t> groupOffsets;
        std::vector<bool> pipelined; // for each octant
        AlignedVector<double> buffer;
    };

    struct Link
    {
        int rank, tag;
        std::vector<std::pair<const CellOperators*, const CellOperators::Side*>> faces;
        Stream out, in;
    };

    void agreeOnPieces();
    void layOut(const Link& link, const std::vector<double>& wanted, Stream& stream) const;
    void orderRanks(const Mesh& mesh);
    void send(Link& link, int first, int end, const TraceSource& f) const;
    void unpack(const Link& link, int first, int end, double* traces) const;

    const VelocityGrid& grid_;
    const Communicator& ranks_;
    std::vector<Link> links_;
    bool beforeSweep_ = false;
};

} // namespace dgfs
