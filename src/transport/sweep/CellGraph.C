#include "transport/sweep/CellGraph.H"

#include <algorithm>
#include <numeric>

namespace dgfs
{
namespace
{

bool isFlat(const FaceRule& rule)
{
    return std::all_of(rule.normals.begin(), rule.normals.end(),
                       [&](const Vector& normal) { return normal == rule.normals[0]; });
}

} // namespace

CellGraph::CellGraph(const ElementSpace& space) : space_(space)
{
    for (int cell = 0; cell < space.cellCount(); ++cell)
    {
        for (const int number : space.facesOf(cell))
        {
            const Face& face = space.mesh().faces[number];
            if (face.neighbour < 0) continue;
            links_.push_back({(face.owner == cell ? 1 : -1) * normalOf(number),
                              face.owner + face.neighbour - cell, number});
            if (face.owner == cell && !isFlat(space.faceRule(number)))
                warpedFaces_.push_back(number);
        }
        firstLinks_.push_back(int(links_.size()));
    }
}

Vector CellGraph::normalOf(int face) const
{
    const FaceRule& rule = space_.faceRule(face);
    return isFlat(rule) ? rule.normals[0] : space_.mesh().faces[face].area.normalized();
}

void CellGraph::addLeavingPoints(int face, const Vector& direction, std::vector<int>& points) const
{
    const FaceRule& rule = space_.faceRule(face);
    for (int q = 0; q < rule.size(); ++q)
        if (rule.normals[q].dot(direction) > grazingAngle)
            points.push_back(space_.firstPoint(face) + q);
}

CellWalk::CellWalk(const CellGraph& graph, Vector direction, bool depthFirst)
    : graph_(graph), direction_(std::move(direction)), depthFirst_(depthFirst)
{
}

void CellWalk::restart(const std::vector<int>& waitingForRanks)
{
    waiting_.assign(graph_.space_.cellCount(), 0);
    for (const int cell : waitingForRanks) ++waiting_[cell];
    for (int cell = 0; cell < int(waiting_.size()); ++cell)
    {
        int count = waiting_[cell];
        for (int l = graph_.firstLinks_[cell]; l < graph_.firstLinks_[cell + 1]; ++l)
        {
            const CellGraph::Link& link = graph_.links_[l];
            count += int(!isCut(link.face) && link.normal.dot(direction_) < -grazingAngle);
        }
        waiting_[cell] = std::int16_t(count);
        if (count == 0) ready_.push_back(cell);
    }
}

void CellWalk::advance(std::vector<int>& cells)
{
    while (!ready_.empty())
    {
        const int cell = cells.emplace_back(depthFirst_ ? ready_.back() : ready_.front());
        depthFirst_ ? ready_.pop_back() : ready_.pop_front();
        for (int l = graph_.firstLinks_[cell]; l < graph_.firstLinks_[cell + 1]; ++l)
        {
            const CellGraph::Link& link = graph_.links_[l];
            if (link.normal.dot(direction_) > grazingAngle && !isCut(link.face)) release(link.cell);
        }
    }
}

void CellWalk::walkAlone(std::vector<int>& cells, std::vector<int>& laggedPoints)
{
    for (const int face : graph_.warpedFaces_)
    {
        const double across = graph_.normalOf(face).dot(direction_);
        if (across <= grazingAngle) graph_.addLeavingPoints(face, direction_, laggedPoints);
        if (across >= -grazingAngle) graph_.addLeavingPoints(face, -direction_, laggedPoints);
    }

    restart({});
    cells.reserve(waiting_.size());
    advance(cells);

    std::vector<int> byHeight(cells.size() < waiting_.size() ? waiting_.size() : 0);
    std::iota(byHeight.begin(), byHeight.end(), 0);
    std::sort(byHeight.begin(), byHeight.end(),
              [&](int a, int b) { return heightOf(a) < heightOf(b); });
    for (const int cell : byHeight)
    {
        if (passed(cell)) continue;
        cutCycleAt(cell, laggedPoints);
        advance(cells);
    }
    waiting_ = std::vector<std::int16_t>();
}

void CellWalk::cutCycleAt(int cell, std::vector<int>& laggedPoints)
{
    for (int l = graph_.firstLinks_[cell]; l < graph_.firstLinks_[cell + 1]; ++l)
    {
        const CellGraph::Link& link = graph_.links_[l];
        if (passed(link.cell) || link.normal.dot(direction_) >= -grazingAngle) continue;
        const bool owns = graph_.space_.mesh().faces[link.face].owner == cell;
        graph_.addLeavingPoints(link.face, owns ? Vector(-direction_) : direction_, laggedPoints);
        cutFaces_.insert(std::lower_bound(cutFaces_.begin(), cutFaces_.end(), link.face),
                         link.face);
        release(cell);
    }
}

} // namespace dgfs
