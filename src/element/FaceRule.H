// Quadrature on a face, exact for the product of two polynomials of the degree where the face is
// flat. The points and their order depend only on the face's shape, not on the side that it is seen
// from.
//
// A convex quadrilateral is the bilinear surface through its corners. A warped or concave polygon
// is OpenFOAM's fan of triangles about its centre.
#pragma once

#include "element/Mesh.H"

#include <numeric>

namespace dgfs
{

struct FaceRule
{
    // The face must outlive the rule.
    FaceRule(const Face& face, int dimension, int degree, const Wedge& wedge = {});

    FaceRule refined(int degree) const { return {*face_, dimension_, degree, wedge_}; }

    int size() const { return static_cast<int>(points.size()); }

    double area() const { return std::accumulate(areas.begin(), areas.end(), 0.0); }

    std::vector<Vector> corners; // one in 1-D, two in 2-D
    bool bilinear = true;        // could be the side of a tensor-product cell

    std::vector<Vector> points;
    std::vector<Vector> normals; // out of the owner; exactly equal across a flat piece
    std::vector<double> areas;

private:
    auto lower() const
    {
        return [this](const Vector& a, const Vector& b)
        { return face_->upwards.dot(a) < face_->upwards.dot(b); };
    }

    void addEdge(const Face& face, int degree);
    void addPolygon(const Face& face, int degree);
    void addTriangle(const std::vector<Vector>& p, double sign);
    void addQuadrilateral(const std::array<Vector, 4>& p, int degree, double sign);

    const Face* face_;
    int dimension_;
    Wedge wedge_;
};

} // namespace dgfs
