#include "element/FaceRule.H"
#include "velocity/GaussRule.H"

#include <Eigen/Geometry>

#include <algorithm>

namespace dgfs
{
namespace
{

// The centroid of the fan of triangles about the mean of the corners, as OpenFOAM finds it.
Vector polygonCentre(const std::vector<Vector>& corners)
{
    Vector mean = Vector::Zero(), moment = Vector::Zero();
    for (const Vector& corner : corners) mean += corner / corners.size();
    double total = 0;
    for (std::size_t i = 0; i < corners.size(); ++i)
    {
        const Vector a = corners[i] - mean, b = corners[(i + 1) % corners.size()] - mean;
        moment += a.cross(b).norm() * (a + b) / 3;
        total += a.cross(b).norm();
    }
    return mean + moment / total;
}

} // namespace

FaceRule::FaceRule(const Face& face, int dimension, int degree, const Wedge& wedge)
    : face_(&face), dimension_(dimension), wedge_(wedge)
{
    if (dimension == 3) addPolygon(face, degree);
    if (dimension == 2) addEdge(face, degree);
    if (dimension == 1)
    {
        corners = points = {face.vertices[0]};
        normals = {face.area.normalized()};
        areas = {face.area.norm()};
    }
}

void FaceRule::addEdge(const Face& face, int degree)
{
    const auto [low, high] = std::minmax_element(face.vertices.begin(), face.vertices.end(),
                                                 [&](const Vector& a, const Vector& b)
                                                 { return (b - a).cross(face.area).z() > 0; });
    corners = {*low, *high};
    std::sort(corners.begin(), corners.end(), lower());

    const Vector along = corners[1] - corners[0],
                 across = along.cross(Vector::UnitZ()).normalized();
    const LineRule rule = gaussLegendre(degree + 1, 0, 1);
    for (int i = 0; i <= degree; ++i)
    {
        points.emplace_back(corners[0] + rule.nodes[i] * along);
        normals.emplace_back(across.dot(face.area) > 0 ? across : -across);
        areas.push_back(
            rule.weights[i]
            * (wedge_ ? along.norm() * wedge_.thicknessAt(points.back()) : face.area.norm()));
    }
}

void FaceRule::addPolygon(const Face& face, int degree)
{
    corners = face.vertices;
    const double sign = face.upwards.dot(face.area) > 0 ? 1 : -1;
    if (sign < 0) std::reverse(corners.begin(), corners.end());
    std::rotate(corners.begin(), std::min_element(corners.begin(), corners.end(), lower()),
                corners.end());

    // Hanging nodes on a straight edge change nothing.
    const Vector normal = sign * face.area.normalized();
    std::vector<Vector> turning;
    bool convex = true, flat = true;
    for (std::size_t i = 0, n = corners.size(); i < n; ++i)
    {
        const Vector in = corners[i] - corners[(i + n - 1) % n],
                     out = corners[(i + 1) % n] - corners[i];
        const Vector turn = in.normalized().cross(out.normalized());
        flat = flat && std::abs(out.dot(normal)) <= 1e-12 * out.norm();
        if (turn.norm() < 1e-12) continue;
        turning.push_back(corners[i]);
        convex = convex && turn.dot(normal) > 0;
    }
    bilinear = convex && corners.size() == 4 && turning.size() == 4;

    const std::size_t n = turning.size();
    if (n == 3 && degree == 1) return addTriangle(turning, sign);
    if (convex && (flat || n <= 4))
    {
        for (std::size_t i = 1; i + 1 < n; i += 2)
            addQuadrilateral(
                {turning[0], turning[i], turning[i + 1], turning[std::min(i + 2, n - 1)]}, degree,
                sign);
        return;
    }
    const Vector centre = polygonCentre(corners);
    for (std::size_t i = 0; i < n; ++i)
        addQuadrilateral({turning[i], turning[(i + 1) % n], centre, centre}, degree, sign);
}

// Point q lies halfway between the centre and corner q.
void FaceRule::addTriangle(const std::vector<Vector>& p, double sign)
{
    const Vector area = sign * (p[1] - p[0]).cross(p[2] - p[0]) / 2;
    for (const Vector& corner : p)
    {
        points.emplace_back((p[0] + p[1] + p[2]) / 6 + corner / 2);
        normals.push_back(area.normalized());
        areas.push_back(area.norm() / 3);
    }
}

// A triangle repeats its last corner.
void FaceRule::addQuadrilateral(const std::array<Vector, 4>& p, int degree, double sign)
{
    const Vector whole = (p[2] - p[0]).cross(p[3] - p[1]);
    if (whole.norm() == 0) return;

    const LineRule rule = gaussLegendre(degree + 1, 0, 1);
    const Vector twist = (p[0] - p[1]) + (p[2] - p[3]), mean = sign * whole.normalized();
    const bool flat = p[2] == p[3] || std::abs(twist.dot(mean)) <= 1e-12 * (p[2] - p[0]).norm();
    for (int i = 0; i <= degree; ++i)
    {
        for (int j = 0; j <= degree; ++j)
        {
            const double s = rule.nodes[i], t = rule.nodes[j];
            const Vector area = sign * (p[1] - p[0] + t * twist).cross(p[3] - p[0] + s * twist);
            points.emplace_back(p[0] + s * (p[1] - p[0]) + t * (p[3] - p[0]) + s * t * twist);
            normals.push_back(flat ? mean : area.normalized());
            areas.push_back(rule.weights[i] * rule.weights[j] * area.norm());
        }
    }
}

} // namespace dgfs
