// The order in which each ray of a spherical grid passes through one rank's cells. A ray is raySize
// velocities of one direction, so its order is exact: each cell comes after those that it takes
// molecules from. Where cells form a cycle, or a warped face is crossed both ways, some points lag
// by one sweep.

#pragma once

#include "element/ElementSpace.H"
#include "velocity/VelocityGrid.H"

namespace dgfs
{

class RayPlan
{
public:
    struct Order
    {
        std::vector<int> cells, laggedPoints;
    };

    RayPlan(const ElementSpace& space, const VelocityGrid& grid);

    int rayCount() const { return static_cast<int>(directions_.size()); }

    int raysInOctant() const { return raysInOctant_; }

    int octantCount() const { return rayCount() / raysInOctant_; }

    // A unit vector.
    const Vector& direction(int ray) const { return directions_[ray]; }

    const Order& order(int ray) const { return orders_[orderOfRay_[ray]]; }

    // The ray that a mirror normal to this axis turns it into.
    int image(int ray, int axis) const
    {
        return (ray / raysInOctant_ ^ 1 << axis) * raysInOctant_ + ray % raysInOctant_;
    }

private:
    int raysInOctant_;
    std::vector<Vector> directions_;
    std::vector<int> orderOfRay_;
    std::vector<Order> orders_;
};

} // namespace dgfs
