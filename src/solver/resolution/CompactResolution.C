#include "solver/resolution/CompactResolution.H"

namespace dgfs
{
namespace
{

constexpr double smallMeshNodes = 40000;

double fastest(const FlowSurvey& flow)
{
    return flow.highestVelocity.cwiseMax(-flow.lowestVelocity).norm();
}

} // namespace

// The lid cavity and the plates that differ by 100 K are well within these, and agree with DSMC.
bool isMild(const FlowSurvey& flow)
{
    return flow.highestTheta < 1.6 * flow.lowestTheta
           && fastest(flow) < 0.6 * thermalSpeed(flow.lowestTheta)
           && (flow.highestVelocity - flow.lowestVelocity).norm()
                  < 0.6 * thermalSpeed(flow.lowestTheta);
}

// It holds only the mass of a closed domain, and no shock in its place.
bool canStream(const Choices& choices, const FlowSurvey& flow, const DomainSurvey& domain,
               const Gas& gas)
{
    const bool shock = !domain.hasWalls && fastest(flow) > gas.soundSpeed(flow.lowestTheta);
    return choices.timeScheme == TimeScheme::steadyState && domain.length > 0 && !shock
           && !choices.namesTensorGrid();
}

Resolution compactResolution(Resolution spectral, const Choices& choices, const FlowSurvey& flow,
                             const DomainSurvey& domain, const Gas& gas, double nodes)
{
    Resolution result = std::move(spectral);
    const int level = static_cast<int>(choices.accuracy);
    result.momentDegree = choices.momentDegree.value_or(choices.accuracy == Accuracy::fine ? 7 : 5);
    result.projection = Projection::nodal;
    result.collision.conservative = true;
    result.collision.mixedPrecision = false;
    if (choices.namesSpectralOperator())
        result.warnings.emplace_back(
            "The entries of collision for the spectral operator have no effect on the compact one. "
            "Remove them, or set operator spectral.");
    if (!canStream(choices, flow, domain, gas)) return result;

    // By accuracy. They were set on the plates, the cavities and the tube; docs/resolution.md gives
    // the errors that they leave. A mesh that is small enough gets more, as they then cost little.
    constexpr int alongLine[] = {8, 16, 24}, outOfPlane[] = {4, 5, 8}, inPlane[] = {8, 14, 24},
                  inSpace[] = {4, 5, 8};
    const int more = domain.dimension == 3 && nodes < smallMeshNodes && level > 0 ? 2 : 0,
              exact = result.momentDegree / 2 + 1;
    SphericalSettings grid{inSpace[level] + more, inSpace[level] + more, raySize,
                           result.referenceTheta};
    if (domain.dimension == 1) grid = {alongLine[level], exact, raySize, grid.theta};
    if (domain.dimension == 2) grid = {outOfPlane[level], inPlane[level], raySize, grid.theta};
    grid.polarAngles =
        choices.polarAngles.value_or(std::max(grid.polarAngles, result.momentDegree - 1));
    grid.azimuths = choices.azimuths.value_or(
        std::max(grid.azimuths, domain.dimension > 1 ? result.momentDegree - 1 : 0));
    grid.speeds = choices.speeds.value_or(
        result.momentDegree > 5 || choices.accuracy == Accuracy::fine || !isMild(flow) ? 2 * raySize
                                                                                       : raySize);

    result.grid = {{}, 0, {}, result.grid.evenInZ, grid};
    result.resolvesSlowFlow = false;

    // Single precision errs by about 1e-7 of f itself, and so needs a flow that is not too weak.
    const double pushing =
        flow.imposedPressure[1] > 0 ? 1 - flow.imposedPressure[0] / flow.imposedPressure[1] : 0;
    const double strength = std::max(pushing, (flow.highestVelocity - flow.lowestVelocity).norm()
                                                  / thermalSpeed(flow.theta));
    result.collision.mixedPrecision = choices.mixedPrecision.value_or(
        nodes >= smallMeshNodes && strength > 0.05 && result.tolerance >= 1e-5);
    return result;
}

} // namespace dgfs
