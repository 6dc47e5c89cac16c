// Which cells of one rank take molecules from which, and Kahn's (1962) walk through them.

#pragma once

#include "element/ElementSpace.H"

#include <deque>

namespace dgfs
{

// A cell takes nothing through a face that a direction meets at a smaller angle.
constexpr double grazingAngle = 1e-9;

// The internal faces, in arrays that are quick to pass over for every direction.
class CellGraph
{
public:
    // The space must outlive it.
    explicit CellGraph(const ElementSpace& space);

    // The face's own normal if it is flat, and otherwise its mean.
    Vector normalOf(int face) const;

    // Adds the points at which this direction leaves the face's owner.
    void addLeavingPoints(int face, const Vector& direction, std::vector<int>& points) const;

private:
    friend class CellWalk;

    struct Link
    {
        Vector normal; // outwards
        int cell, face;
    };

    const ElementSpace& space_;
    std::vector<Link> links_;
    std::vector<int> firstLinks_{0}, warpedFaces_;
};

class CellWalk
{
public:
    // Depth first, a cell's upwind neighbour is likely still in the cache. Otherwise, cells that
    // follow each other seldom wait for each other. The graph must outlive it.
    CellWalk(const CellGraph& graph, Vector direction, bool depthFirst);

    // All cells, as if there were no other rank. In a cycle, the cell farthest upwind goes first.
    void walkAlone(std::vector<int>& cells, std::vector<int>& laggedPoints);

    // Begins anew, with the cycles cut as before. A cell also waits once for each time that it is
    // listed.
    void restart(const std::vector<int>& waitingForRanks);

    void release(int cell)
    {
        if (--waiting_[cell] == 0) ready_.push_back(cell);
    }

    // Adds the cells that wait for nothing, until there are none.
    void advance(std::vector<int>& cells);

    // After that.
    bool passed(int cell) const { return waiting_[cell] == 0; }

    double heightOf(int cell) const
    {
        return graph_.space_.mesh().cellCentres[cell].dot(direction_);
    }

private:
    bool isCut(int face) const
    {
        return !cutFaces_.empty() && std::binary_search(cutFaces_.begin(), cutFaces_.end(), face);
    }

    void cutCycleAt(int cell, std::vector<int>& laggedPoints);

    const CellGraph& graph_;
    Vector direction_;
    bool depthFirst_;
    std::vector<std::int16_t> waiting_;
    std::deque<int> ready_;
    std::vector<int> cutFaces_; // sorted
};

} // namespace dgfs
