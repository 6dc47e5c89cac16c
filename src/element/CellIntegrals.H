// The dense matrices of the upwind DG form on one cell. With M the mass matrix, S_d(m, l) the
// integral of phi_l dphi_m/dx_d, and F the upwind value at the points of the sides,
//
//     M df/dt = sum over d of c_d S_d f - sum over sides of lift (c . n) F.

#pragma once

#include "element/ElementSpace.H"

namespace dgfs
{

struct CellIntegrals
{
    // Neighbouring points of a side that share a normal.
    struct Facet
    {
        Vector normal; // outwards
        int firstPoint, endPoint;
    };

    struct Side
    {
        int face;
        std::vector<Facet> facets;
        Eigen::MatrixXd trace; // from nodes to points
        Eigen::MatrixXd lift;  // its transpose, times the points' areas

        // The facet's part of lift, times its rows of this or another trace.
        Eigen::MatrixXd liftTimes(const Facet& facet, const Eigen::MatrixXd& values) const;
    };

    CellIntegrals(const ElementSpace& space, int cell);

    static Side sideOf(const ElementSpace& space, int cell, int number);

    Eigen::MatrixXd mass;
    std::vector<Eigen::MatrixXd> stiffness;
    Eigen::MatrixXd curvature; // of a wedge: the mass matrix, over the distance from the axis, with
                               // the sign of the slope
    std::vector<Side> sides;
};

// The face through which a cell on this rank sees this one from the other side, and that cell; -1
// for both where there is none.
std::pair<int, int> faceAndCellAcross(const Mesh& mesh, int face, int cell);

} // namespace dgfs
