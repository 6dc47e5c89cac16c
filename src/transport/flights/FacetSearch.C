#include "transport/flights/FacetSearch.H"

#if __has_include(<embree4/rtcore.h>)
#include <embree4/rtcore.h>
#else
#include <embree3/rtcore.h>
#endif

#include <Eigen/Geometry>
#include <numeric>
#include <stdexcept>

namespace dgfs
{
namespace
{

#if RTC_VERSION_MAJOR >= 4
using EmbreeContext = RTCRayQueryContext;

void intersect(RTCScene scene, EmbreeContext& context, RTCRayHit& ray)
{
    RTCIntersectArguments arguments;
    rtcInitIntersectArguments(&arguments);
    rtcInitRayQueryContext(arguments.context = &context);
    rtcIntersect1(scene, &ray, &arguments);
}
#else
using EmbreeContext = RTCIntersectContext;

void intersect(RTCScene scene, EmbreeContext& context, RTCRayHit& ray)
{
    rtcInitIntersectContext(&context);
    rtcIntersect1(scene, &context, &ray);
}
#endif

// One thread builds the same tree each time, and leaves the cores to OpenMP.
RTCDevice embree()
{
    static RTCDevice device = rtcNewDevice("threads=1");
    if (!device)
        throw std::runtime_error("Embree does not start. Set flights off in system/dgfsSolution.");
    return device;
}

void checkEmbree()
{
    const RTCError error = rtcGetDeviceError(embree());
    if (error == RTC_ERROR_OUT_OF_MEMORY) throw std::bad_alloc();
    if (error != RTC_ERROR_NONE)
        throw std::runtime_error("Embree has failed. Set flights off in system/dgfsSolution.");
}

// A corner of the section, at the edge before a side of the prism.
Vector turned(Vector x, const Wedge& wedge, int side)
{
    constexpr double step = 2 * M_PI / FacetSearch::wedgeSides;
    const double radius = (x[wedge.radial] - wedge.axis) / std::cos(step / 2),
                 angle = (side % FacetSearch::wedgeSides - 0.5) * step;
    x[wedge.radial] = wedge.axis + radius * std::cos(angle);
    x.z() = radius * std::sin(angle);
    return x;
}

} // namespace

struct FacetSearch::Query
{
    EmbreeContext context; // Embree hands its address to the filter
    const FacetSearch* search;
    std::vector<Hit>* all;
    std::optional<Hit> first;

    static void filter(const RTCFilterFunctionNArguments* arguments)
    {
        Query& query = *reinterpret_cast<Query*>(arguments->context);
        const RTCRay& ray = *reinterpret_cast<const RTCRay*>(arguments->ray);
        const RTCHit& met = *reinterpret_cast<const RTCHit*>(arguments->hit);
        const int piece = int(met.primID) / query.search->trianglesEach_;
        const Hit hit{piece / query.search->sides_, piece % query.search->sides_,
                      float(ray.tfar * query.search->unit_),
                      met.Ng_x * ray.dir_x + met.Ng_y * ray.dir_y + met.Ng_z * ray.dir_z > 0};
        if (query.all) query.all->push_back(hit);
        if (query.all || !hit.outwards)
            arguments->valid[0] = 0;
        else
            query.first = hit;
    }
};

FacetSearch::FacetSearch(const FlightMesh& mesh, const std::vector<FlightMesh::Facet>& facets)
    : plane_(mesh.dimension == 2 && !mesh.wedge), sides_(mesh.wedge ? wedgeSides : 1),
      trianglesEach_(mesh.dimension == 2 ? 2 : 1), scene_(rtcNewScene(embree()))
{
    Eigen::AlignedBox3d box;
    for (const FlightMesh::Facet& facet : mesh.outerFacets)
        for (const Vector& corner : facet.corners)
            for (int quarter = 0; quarter < 4; ++quarter)
                box.extend(mesh.wedge ? turned(corner, mesh.wedge, quarter * sides_ / 4) : corner);
    middle_ = box.center();
    unit_ = box.sizes().maxCoeff();
    rounding_ = 2e-7 * box.sizes();

    const std::size_t count = facets.size() * sides_ * trianglesEach_;
    RTCGeometry geometry = rtcNewGeometry(embree(), RTC_GEOMETRY_TYPE_TRIANGLE);
    auto* corners = static_cast<Eigen::Vector3f*>(rtcSetNewGeometryBuffer(
        geometry, RTC_BUFFER_TYPE_VERTEX, 0, RTC_FORMAT_FLOAT3, 3 * sizeof(float), 3 * count));
    auto* const numbers = static_cast<unsigned*>(rtcSetNewGeometryBuffer(
        geometry, RTC_BUFFER_TYPE_INDEX, 0, RTC_FORMAT_UINT3, 3 * sizeof(unsigned), count));
    checkEmbree();
    std::iota(numbers, numbers + 3 * count, 0);

    // Each is anticlockwise as seen from outside its owner.
    const auto add = [&](const Vector& a, Vector b, Vector c, const Vector& outwards)
    {
        if ((b - a).cross(c - a).dot(outwards) < 0) std::swap(b, c);
        for (const Vector& x : {a, b, c}) *corners++ = ((x - middle_) / unit_).cast<float>();
    };
    for (const auto& [given, normal, tangent, area, face] : facets)
    {
        if (mesh.dimension == 3) add(given[0], given[1], given[2], normal);
        for (int side = 0; side < sides_ && mesh.dimension == 2; ++side)
        {
            const auto at = [&, &ends = given](int end, int edge) -> Vector
            {
                return plane_ ? ends[end] + (edge - 0.3) * 1e-3 * unit_ * Vector::UnitZ()
                              : turned(ends[end], mesh.wedge, side + edge);
            };
            Vector outwards = normal;
            if (mesh.wedge)
            {
                outwards[mesh.wedge.radial] *= std::cos(2 * M_PI * side / sides_);
                outwards.z() = normal[mesh.wedge.radial] * std::sin(2 * M_PI * side / sides_);
            }
            add(at(0, 0), at(1, 0), at(1, 1), outwards);
            add(at(0, 0), at(1, 1), at(0, 1), outwards);
        }
    }

    rtcSetGeometryIntersectFilterFunction(geometry, Query::filter);
    rtcCommitGeometry(geometry);
    rtcAttachGeometry(scene_, geometry);
    rtcReleaseGeometry(geometry);
    rtcSetSceneFlags(scene_, RTC_SCENE_FLAG_ROBUST);
    rtcCommitScene(scene_);
    checkEmbree();
}

FacetSearch::~FacetSearch()
{
    rtcReleaseScene(scene_);
}

void FacetSearch::ask(const Vector& from, const Vector& direction, double length,
                      Query& query) const
{
    const Eigen::Vector3f start = ((from - middle_) / unit_).cast<float>();
    RTCRayHit ray{};
    ray.ray = {start.x(),
               start.y(),
               plane_ ? 0 : start.z(),
               0,
               float(direction.x()),
               float(direction.y()),
               plane_ ? 0 : float(direction.z()),
               0,
               float(length / unit_),
               ~0U,
               0,
               0};
    ray.hit.geomID = RTC_INVALID_GEOMETRY_ID;
    intersect(scene_, query.context, ray);
}

std::optional<FacetSearch::Hit> FacetSearch::first(const Vector& from, const Vector& direction,
                                                   const Vector& inwards) const
{
    Query query{{}, this, nullptr, {}};
    ask(from + rounding_.dot(inwards.cwiseAbs()) * inwards, direction, 1e9 * unit_, query);
    return query.first;
}

void FacetSearch::all(const Vector& from, const Vector& direction, double length,
                      std::vector<Hit>& hits) const
{
    hits.clear();
    Query query{{}, this, &hits, {}};
    ask(from, direction, length, query);
    std::sort(hits.begin(), hits.end(),
              [](const Hit& a, const Hit& b) { return a.distance < b.distance; });
}

} // namespace dgfs
