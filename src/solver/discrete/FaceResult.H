// What crosses a face, per unit molecular mass.

#pragma once

#include "element/FaceRule.H"
#include "transport/Patch.H"
#include "velocity/Moments.H"
#include "gas/GasMoments.H"

#include <functional>

namespace dgfs
{

struct FaceResult
{
    Invariants flux = Invariants::Zero(); // out of the owner, integrated over the face
    Vector angularFlux = Vector::Zero();  // of the moment of momentum about the origin
    double normalForce = 0;               // the parts of the flux of momentum
    Vector shearForce = Vector::Zero();
    double work = 0;                  // that the gas does on a moving wall
    std::vector<double> speciesFlows; // of mass, in a mixture
    GasMoments gas;                   // the area mean, on a boundary face

    double massFlowOf(int species) const
    {
        return speciesFlows.empty() ? flux[0] : speciesFlows[species];
    }
};

// Of the whole gas, from those of its components. It leaves out the member `gas`.
FaceResult totalOf(const Gas& gas, const std::vector<std::vector<FaceResult>>& components,
                   std::size_t face);

// From the fluxes through each area at the points of the rule. The conditions are null for a face
// that is not on the boundary. It leaves out the member `gas`.
FaceResult fluxesThrough(const FaceRule& rule, const std::function<Invariants(int)>& fluxAt,
                         const FaceConditions* conditions);

} // namespace dgfs
