// The faces of the undivided mesh, as flights meet them. Every rank holds all of them, so that a
// flight need never be handed on.

#pragma once

#include "element/ElementSpace.H"
#include "transport/Communicator.H"
#include "transport/Patch.H"

namespace dgfs
{

struct FlightMesh
{
    // A flat piece of a face: a triangle, or in 2-D the line between the first two corners.
    struct Facet
    {
        std::array<Vector, 3> corners;
        Vector normal, tangent; // the first is out of the owner
        double area;
        int face;
    };

    // What a face emits and receives is a sum of three functions: 1 and two more, which are linear
    // in 3-D, and linear and quadratic in 2-D. Their mean squares are 1, and their mean products 0.
    // One that the face's rule cannot tell from the others is zero.
    struct Shapes
    {
        Shapes() = default;
        Shapes(const FaceRule& rule, int dimension);

        Vector at(const Vector& x) const;

        Vector centre;
        Eigen::Matrix<double, 2, 3> axes; // the second is zero in 2-D
        Tensor mixing;
    };

    struct Outer
    {
        int cell, firstFacet, endFacet;
        double area;
        Shapes shapes;
        int partner; // of a cyclic face, or -1
        Tensor turn; // the partner's vectors into this side's
    };

    struct Inner
    {
        int owner, neighbour;
        float share; // a face between two ranks is listed twice, and each counts half
    };

    // Every rank must call it.
    FlightMesh(const ElementSpace& space, const std::vector<Patch>& patches,
               const Communicator& ranks);

    int dimension;
    Wedge wedge;
    int firstCell;               // of this rank
    std::vector<Vector> centres; // of all cells

    // The order of the outer faces does not depend on the ranks.
    std::vector<Outer> outer;
    std::vector<Inner> inner;
    std::vector<Facet> outerFacets, innerFacets;

    // Of each of this rank's faces, in one of the two lists, or else -1.
    std::vector<int> outerPlaces, innerPlaces;
};

} // namespace dgfs
