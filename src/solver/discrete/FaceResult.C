#include "solver/discrete/FaceResult.H"

#include <Eigen/Geometry>

namespace dgfs
{

FaceResult fluxesThrough(const FaceRule& rule, const VelocityGrid& grid, const double* rows,
                         const FaceConditions* conditions)
{
    FaceResult result;
    for (int q = 0; q < rule.size(); ++q)
    {
        const Vector& normal = rule.normals[q];
        const Invariants flux = rule.areas[q] * fluxes(grid, rows + q * grid.size(), normal);
        const Vector force = flux.segment<3>(1), shear = force - force.dot(normal) * normal;
        result.flux += flux;
        result.angularFlux += rule.points[q].cross(force);
        result.normalForce += force.dot(normal);
        result.shearForce += shear;
        if (conditions) result.work += shear.dot(conditions->at(rule.points[q]).velocity);
    }
    return result;
}

} // namespace dgfs
