// A sweep passes blocks of velocities through the whole mesh. It asks a source for each, and gives
// the result to a sink, so that it does not know whether f is stored. Several threads call both at
// once, for different blocks.

#pragma once

#include "transport/CellOperators.H"
#include "velocity/VelocityGrid.H"

namespace dgfs
{

// Each array has rows that lie `stride` apart, start with the first velocity of the range, and are
// aligned as an AlignedVector is.
struct VelocityBlock
{
    VelocityRange range;
    std::size_t stride;
    const double* nu; // a row for each cell; the others have one for each node
    const double* source;
    double* f;     // a guess, which counts only where the cells form a cycle; then the result
    float* change; // to which the change of f is added
};

// What boundaries and other ranks need to know of f.
class TraceSource
{
public:
    virtual ~TraceSource() = default;

    // The cell's latest values at the points of a side that has no neighbour on this rank.
    virtual void trace(const CellOperators& cell, const CellOperators::Side& side,
                       VelocityRange range, double* rows, std::size_t stride) const = 0;
};

class BlockSource
{
public:
    virtual ~BlockSource() = default;

    virtual VelocityBlock open(VelocityRange range) = 0;

    // They include those of each block that the sink has taken.
    virtual const TraceSource& traces() const = 0;
};

class BlockSink
{
public:
    virtual ~BlockSink() = default;

    virtual void take(const VelocityBlock& block) = 0;
};

class StoredTraces : public TraceSource
{
public:
    StoredTraces(const double* f, std::size_t length) : f_(f), length_(length) {}

    void trace(const CellOperators& cell, const CellOperators::Side& side, VelocityRange range,
               double* rows, std::size_t stride) const override
    {
        side.trace.apply(f_ + cell.firstNode * length_, length_, range.begin, range.end, rows,
                         stride);
    }

private:
    const double* f_;
    std::size_t length_;
};

// Source and sink for arrays that hold all velocities, and are swept in place.
class StoredBlocks : public BlockSource, public BlockSink
{
public:
    StoredBlocks(std::size_t length, const double* nu, const double* source, double* f,
                 float* change)
        : whole_{{0, int(length)}, length, nu, source, f, change}, traces_(f, length)
    {
    }

    VelocityBlock open(VelocityRange range) override
    {
        const int at = range.begin;
        return {range,         whole_.stride,     whole_.nu + at, whole_.source + at,
                whole_.f + at, whole_.change + at};
    }

    const TraceSource& traces() const override { return traces_; }

    void take(const VelocityBlock& /*block*/) override {}

private:
    VelocityBlock whole_;
    StoredTraces traces_;
};

} // namespace dgfs
