#include "transport/sweep/SweepPlan.H"

#include "transport/FaceExchange.H"
#include "transport/sweep/CellGraph.H"

#include <algorithm>

namespace dgfs
{
namespace
{

// Their count, if it is not among them.
int numberOf(const std::vector<Vector>& directions, const Vector& direction)
{
    return int(std::find_if(directions.begin(), directions.end(),
                            [&](const Vector& other) { return (other - direction).norm() < 1e-12; })
               - directions.begin());
}

// All ranks walk all directions at once. After each stage, they tell each other which faces they
// have reached.
class StagedWalks
{
public:
    StagedWalks(const ElementSpace& space, const std::vector<Patch>& patches,
                const CellGraph& graph, const std::vector<Vector>& directions,
                const Communicator& ranks)
        : space_(space), graph_(graph), directions_(directions), ranks_(ranks),
          exchange_(space.mesh(), patches, ranks, [](const Patch& patch) { return patch.cut(); }),
          cuts_(directions.size(), 1)
    {
        for (const int face : exchange_.faces())
            for (const Vector& direction : directions)
                arrivals_[face].push_back(
                    graph.normalOf(face).dot(direction) < -grazingAngle ? awaited : never);
    }

    // Some velocities of a bundle may enter where its mean direction does not.
    void noteBundle(const VelocityGrid& grid, VelocityRange range, int order)
    {
        for (auto& [face, arrivals] : arrivals_)
            for (const Vector& normal : space_.faceRule(face).normals)
                for (int v = range.begin; v < range.end && arrivals[order] == never; ++v)
                    if (grid.velocity(v).dot(normal) < 0) arrivals[order] = late;
    }

    void walk(std::vector<CellWalk>& walks, std::vector<SweepPlan::Order>& orders)
    {
        const int count = int(orders.size());
#pragma omp parallel for schedule(dynamic)
        for (int d = 0; d < count; ++d)
        {
            std::vector<int> cells = awaitedFaces(d);
            for (int& face : cells) face = ownerOf(face);
            walks[d].restart(cells);
            orders[d].cells.clear();
            orders[d].stages.clear();
        }

        // For each direction: whether any rank has cells left, and whether any can go on.
        Eigen::Array2Xd news = Eigen::Array2Xd::Ones(2, count);
        for (int stage = 0; news.row(0).maxCoeff() > 0; ++stage)
        {
#pragma omp parallel for schedule(dynamic)
            for (int d = 0; d < count; ++d)
            {
                if (news(0, d) == 0) continue;
                if (news(1, d) == 0) cutCycles(d, walks[d]);
                walks[d].advance(orders[d].cells);
                orders[d].stages.push_back({int(orders[d].cells.size()), {}, {}});
                news.col(d) << (int(orders[d].cells.size()) < space_.cellCount() ? 1 : 0), 0;
            }
            tell([&](int face, int d) { return walks[d].passed(ownerOf(face)) ? 1 : 0; },
                 [&](int face, int d, int reached)
                 {
                     if (reached == 0 || arrivals_[face][d] != awaited) return;
                     arrivals_[face][d] = stage + 1;
                     walks[d].release(ownerOf(face));
                     news(1, d) = 1;
                 });
            ranks_.max(news.data(), int(news.size()));
        }
        listMessages(orders);
    }

private:
    // In the place of the stage that receives a face.
    static constexpr int never = -1, awaited = -2, late = -3;

    int ownerOf(int face) const
    {
        return space_.mesh().faces[face].owner;
    }

    std::vector<int> awaitedFaces(int d) const
    {
        std::vector<int> faces;
        for (const auto& [face, arrivals] : arrivals_)
            if (arrivals[d] == awaited) faces.push_back(face);
        return faces;
    }

    // A number for each face and direction.
    void tell(const std::function<int(int, int)>& own,
              const std::function<void(int, int, int)>& take)
    {
        std::vector<double> message(directions_.size());
        exchange_.swap([&](int /*face*/) { return message.size(); },
                       [&](int face)
                       {
                           for (int d = 0; d < int(message.size()); ++d) message[d] = own(face, d);
                           return message.data();
                       },
                       [&](int face, const double* values)
                       {
                           for (int d = 0; d < int(message.size()); ++d)
                               take(face, d, int(values[d]));
                       });
    }

    // The faces farthest upwind lag. Each time there are twice as many, which keeps the stages few.
    void cutCycles(int d, CellWalk& walk)
    {
        std::vector<int> faces = awaitedFaces(d);
        std::sort(faces.begin(), faces.end(),
                  [&](int a, int b)
                  { return walk.heightOf(ownerOf(a)) < walk.heightOf(ownerOf(b)); });
        faces.resize(std::min(faces.size(), cuts_[d]));
        cuts_[d] *= 2;
        for (const int face : faces)
        {
            arrivals_.at(face)[d] = late;
            walk.release(ownerOf(face));
        }
    }

    void listMessages(std::vector<SweepPlan::Order>& orders)
    {
        std::vector<int> ends;
        ends.reserve(orders.size());
        for (const SweepPlan::Order& order : orders) ends.push_back(int(order.stages.size()));
        for (auto& [face, arrivals] : arrivals_)
        {
            for (int d = 0; d < int(orders.size()); ++d)
            {
                if (arrivals[d] == never) continue;
                if (arrivals[d] == late)
                {
                    arrivals[d] = ends[d];
                    orders[d].stages.resize(ends[d] + 1, {space_.cellCount(), {}, {}});
                    graph_.addLeavingPoints(face, -directions_[d], orders[d].laggedPoints);
                }
                orders[d].stages[arrivals[d]].received.push_back(face);
            }
        }
        tell([&](int face, int d) { return arrivals_[face][d]; },
             [&](int face, int d, int stage)
             {
                 if (stage != never) orders[d].stages[stage - 1].sent.push_back(face);
             });
    }

    const ElementSpace& space_;
    const CellGraph& graph_;
    const std::vector<Vector>& directions_;
    const Communicator& ranks_;
    FaceExchange exchange_;
    std::map<int, std::vector<int>> arrivals_; // for each face and direction
    std::vector<std::size_t> cuts_;
};

} // namespace

SweepPlan::SweepPlan(const ElementSpace& space, const std::vector<Patch>& patches,
                     const VelocityGrid& grid, const Communicator& ranks)
{
    // Bundles that differ only along the empty directions, or in their speeds, share an order.
    std::vector<Vector> directions;
    for (const VelocityGroup& group : grid.groups())
    {
        Vector solved = group.direction;
        solved.tail(3 - space.mesh().dimension).setZero();
        solved.normalize();
        if (orderOfBundle_.emplace_back(numberOf(directions, solved)) == int(directions.size()))
            directions.push_back(solved);
    }

    // A group of a tensor-product grid fills the cache with a few cells, and a ray does not.
    const CellGraph graph(space);
    std::vector<CellWalk> walks;
    walks.reserve(directions.size());
    for (const Vector& direction : directions)
        walks.emplace_back(graph, direction, grid.spherical() == nullptr);
    orders_.resize(directions.size(), {{}, {}, {{space.cellCount(), {}, {}}}});
#pragma omp parallel for schedule(dynamic)
    for (int d = 0; d < int(directions.size()); ++d)
    {
        // Unless something lags, the opposite ray has the reverse order.
        const int opposite = grid.spherical() ? numberOf(directions, -directions[d]) : d;
        if (opposite < d) continue;
        walks[d].walkAlone(orders_[d].cells, orders_[d].laggedPoints);
        if (opposite == d || opposite == int(directions.size())) continue;
        if (orders_[d].laggedPoints.empty())
            orders_[opposite].cells.assign(orders_[d].cells.rbegin(), orders_[d].cells.rend());
        else
            walks[opposite].walkAlone(orders_[opposite].cells, orders_[opposite].laggedPoints);
    }
    if (ranks.size() == 1) return;

    StagedWalks staged(space, patches, graph, directions, ranks);
    for (std::size_t bundle = 0; bundle < orderOfBundle_.size(); ++bundle)
        staged.noteBundle(grid, grid.groups()[bundle].range, orderOfBundle_[bundle]);
    staged.walk(walks, orders_);
}

} // namespace dgfs
