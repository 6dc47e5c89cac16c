#pragma once

#include "velocity/GasState.H"

#include <Eigen/Geometry>

namespace dgfs
{

inline bool isAlongAnAxis(const Vector& normal)
{
    return (normal.array().abs() > 1e-9).count() == 1;
}

// Its rows are the normal and two tangents, the last of them z if the wall is parallel to z.
inline Tensor wallFrame(const Vector& normal)
{
    const Vector last = normal.z() == 0 ? Vector::UnitZ() : normal.unitOrthogonal();
    return (Tensor() << normal.transpose(), last.cross(normal).transpose(), last.transpose())
        .finished();
}

} // namespace dgfs
