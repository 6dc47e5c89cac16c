#include "transport/rays/RayPlan.H"

#include <algorithm>
#include <numeric>

namespace dgfs
{
namespace
{

// The internal faces, in arrays that are quick to pass over for every direction.
class CellGraph
{
public:
    explicit CellGraph(const ElementSpace& space) : space_(space)
    {
        for (int cell = 0; cell < space.cellCount(); ++cell)
        {
            for (const int number : space.facesOf(cell))
            {
                const Face& face = space.mesh().faces[number];
                if (face.neighbour < 0) continue;
                const std::vector<Vector>& normals = space.faceRule(number).normals;
                const bool flat =
                    std::all_of(normals.begin(), normals.end(),
                                [&](const Vector& normal) { return normal == normals[0]; });
                const double sign = face.owner == cell ? 1 : -1;
                links_.push_back({sign * (flat ? normals[0] : face.area.normalized()),
                                  face.owner + face.neighbour - cell, number});
                if (!flat && face.owner == cell) warpedFaces_.push_back(number);
            }
            firstLinks_.push_back(int(links_.size()));
        }
    }

    RayPlan::Order orderAlong(const Vector& direction) const
    {
        const int count = space_.cellCount();
        RayPlan::Order order;
        order.cells.reserve(count);
        std::vector<int> waiting(count), byHeight;
        std::vector<char> leaves(links_.size());
        for (int cell = 0; cell < count; ++cell)
        {
            for (int l = firstLinks_[cell]; l < firstLinks_[cell + 1]; ++l)
            {
                const double across = links_[l].normal.dot(direction);
                leaves[l] = across > grazing ? 1 : 0;
                waiting[cell] += across < -grazing ? 1 : 0;
            }
            if (waiting[cell] == 0) order.cells.push_back(cell);
        }

        for (const int face : warpedFaces_)
        {
            const double across = space_.mesh().faces[face].area.normalized().dot(direction);
            if (across <= grazing) lagPoints(face, direction, order);
            if (across >= -grazing) lagPoints(face, -direction, order);
        }

        // First in, first out, so that cells that follow each other seldom wait for each other.
        for (int done = 0, lowest = 0; done < count; ++done)
        {
            if (done == int(order.cells.size()))
            {
                if (byHeight.empty()) byHeight = sortedByHeight(direction);
                while (waiting[byHeight[lowest]] <= 0) ++lowest;
                breakCycleAt(byHeight[lowest], direction, waiting, order);
            }
            const int cell = order.cells[done];
            for (int l = firstLinks_[cell]; l < firstLinks_[cell + 1]; ++l)
                if (leaves[l] != 0 && --waiting[links_[l].cell] == 0)
                    order.cells.push_back(links_[l].cell);
        }
        return order;
    }

private:
    // A cell takes nothing through a face that a direction meets at a smaller angle.
    static constexpr double grazing = 1e-9;

    struct Link
    {
        Vector normal; // outwards
        int cell, face;
    };

    // Those at which this direction leaves the face's owner.
    void lagPoints(int face, const Vector& direction, RayPlan::Order& order) const
    {
        const FaceRule& rule = space_.faceRule(face);
        for (int q = 0; q < rule.size(); ++q)
            if (rule.normals[q].dot(direction) > grazing)
                order.laggedPoints.push_back(space_.firstPoint(face) + q);
    }

    std::vector<int> sortedByHeight(const Vector& direction) const
    {
        const std::vector<Vector>& centres = space_.mesh().cellCentres;
        std::vector<double> heights(centres.size());
        std::transform(centres.begin(), centres.end(), heights.begin(),
                       [&](const Vector& x) { return x.dot(direction); });
        std::vector<int> cells(centres.size());
        std::iota(cells.begin(), cells.end(), 0);
        std::sort(cells.begin(), cells.end(),
                  [&](int a, int b) { return heights[a] < heights[b]; });
        return cells;
    }

    void breakCycleAt(int cell, const Vector& direction, std::vector<int>& waiting,
                      RayPlan::Order& order) const
    {
        for (int l = firstLinks_[cell]; l < firstLinks_[cell + 1]; ++l)
        {
            const Link& link = links_[l];
            if (waiting[link.cell] > 0 && link.normal.dot(direction) < -grazing)
                lagPoints(link.face,
                          space_.mesh().faces[link.face].owner == cell ? Vector(-direction)
                                                                       : direction,
                          order);
        }
        waiting[cell] = 0;
        order.cells.push_back(cell);
    }

    const ElementSpace& space_;
    std::vector<Link> links_;
    std::vector<int> firstLinks_{0}, warpedFaces_;
};

} // namespace

RayPlan::RayPlan(const ElementSpace& space, const VelocityGrid& grid)
    : raysInOctant_(grid.spherical()->octantSize() / raySize)
{
    // Rays that differ only along the empty directions, or in their speeds, share an order.
    std::vector<Vector> distinct;
    for (std::size_t v = 0; v < grid.size(); v += raySize)
    {
        Vector solved = directions_.emplace_back(grid.velocity(v).normalized());
        solved.tail(3 - space.mesh().dimension).setZero();
        solved.normalize();
        const auto found =
            std::find_if(distinct.begin(), distinct.end(),
                         [&](const Vector& other) { return (other - solved).norm() < 1e-12; });
        orderOfRay_.push_back(int(found - distinct.begin()));
        if (found == distinct.end()) distinct.push_back(solved);
    }

    const CellGraph graph(space);
    orders_.resize(distinct.size());

#pragma omp parallel for schedule(dynamic)
    for (std::size_t i = 0; i < distinct.size(); ++i) orders_[i] = graph.orderAlong(distinct[i]);
}

} // namespace dgfs
