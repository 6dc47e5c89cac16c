#include "solver/resolution/Resolution.H"

#include <algorithm>
#include <sstream>

namespace dgfs
{
namespace
{

// Speeds are in thermal speeds. The numbers were set on slabs, cavities and shocks,
// against the published tables and DSMC; docs/resolution.md gives the errors that they leave.
struct Level
{
    int degree;
    double tolerance;
    double halfWidth, cutoff, reach; // of the hottest gas
    double modes, points; // for each thermal speed of the coldest gas, in L and in the reach
    double radii;         // midpoints for each mode, at R = L
};

constexpr Level levels[] = {{1, 1e-4, 4.5, 5.0, 3.6, 3.5, 4.4, 0.27},
                            {2, 1e-5, 5.0, 5.5, 4.0, 4.0, 6.0, 0.27},
                            {3, 1e-6, 5.6, 6.2, 4.4, 5.0, 9.0, 0.30}};

// A flow that temperature drives is about a thousandth of the departure from equilibrium that
// drives it, and so shows errors that no other flow does. Set on the thermal flows of
// docs/resolution.md.
constexpr Level slowFlowLevel{2, 1e-5, 5.0, 5.5, 4.0, 4.8, 8.5, 0.30};

bool resolvesSlowFlow(const Choices& choices, const FlowSurvey& flow, const DomainSurvey& domain)
{
    const bool gridGiven =
        choices.points || choices.modes || choices.halfWidth || !choices.stretched;
    return choices.accuracy == Accuracy::normal && choices.resolveSlowFlow && !gridGiven
           && domain.dimension > 1 && domain.hasWalls && flow.drivenByTemperature();
}

// Rounding keeps the grid the same when a condition that varies in time is sampled at other times.
double stepsAbove(double value, double step, double slack)
{
    return step * std::ceil((value - slack) / step);
}

// The thermal speeds are rounded up in steps of a twentieth, and the drift in steps of a fifth, of
// the mean thermal speed. Within the slack, the lid cavity (50 m/s) and the plates that differ by
// 20 K keep the grid of a gas at rest, on which they agree with DSMC.
constexpr double thermalStep = 0.05, thermalSlack = 0.021, driftStep = 0.2, driftSlack = 0.19;

struct Speeds
{
    Speeds(const FlowSurvey& flow, const DomainSurvey& domain)
    {
        const double unit = thermalSpeed(flow.theta);
        const Vector difference = flow.highestVelocity - flow.lowestVelocity;

        // Two equal beams mix to this temperature; a stream that meets a wall reaches its
        // stagnation temperature.
        const double mixed =
            (flow.lowestTheta + flow.highestTheta) / 2 + difference.squaredNorm() / 12;
        const double hottest =
            std::max({flow.highestTheta, mixed, domain.hasWalls ? flow.stagnationTheta : 0});
        hot = unit * stepsAbove(thermalSpeed(hottest) / unit, thermalStep, thermalSlack);
        cold =
            -unit * stepsAbove(-thermalSpeed(flow.lowestTheta) / unit, thermalStep, thermalSlack);
        given =
            unit * stepsAbove(thermalSpeed(flow.highestTheta) / unit, thermalStep, thermalSlack);
        cold = std::max(cold, 0.9 * thermalSpeed(flow.lowestTheta));
        for (int d = 0; d < 3; ++d)
            drift[d] =
                unit
                * stepsAbove(std::max(flow.highestVelocity[d], -flow.lowestVelocity[d]) / unit,
                             driftStep, driftSlack);

        beams = difference.norm() / cold;
        difference.maxCoeff(&beamAxis);
    }

    double hot, cold,
        given; // thermal speeds: foreseen, and the lowest and highest of the states given
    Vector drift;
    double beams; // how far apart the states move
    int beamAxis = 0;
};

// The slack is for rounding only, and was not fitted to a flow: it keeps a count that is meant to
// be 24, and comes out a few tenths above, from becoming 26.
int evenAbove(double count)
{
    return 2 * static_cast<int>(std::ceil(count / 2 - 0.15));
}

// Lengths that have an unrolled FFT. They lie 9 to 33% apart, and each step costs its fourth power,
// so a count up to 7% above one is rounded down. The tutorials agree with their references so.
int fastLength(double count)
{
    for (const int length : {12, 16, 20, 24, 28, 32, 36, 40, 44, 48, 56})
        if (count <= length * 1.07) return length;
    return 64;
}

int chooseDirections(const Speeds& speeds, Accuracy accuracy)
{
    constexpr int rules[] = {6, 16, 32, 48, 72, 96};
    const double distance = std::max(speeds.beams, 2 * (speeds.given / speeds.cold - 1));
    const int step = distance < 0.8   ? 0
                     : distance < 2.2 ? 1
                     : distance < 3.6 ? 2
                     : distance < 6   ? 3
                                      : 4;
    return rules[std::max(step + static_cast<int>(accuracy) - 1, 0)];
}

void chooseGrid(const Choices& choices, const Level& level, const Speeds& speeds,
                const DomainSurvey& domain, double knudsen, Resolution& result)
{
    VelocityGridSettings& grid = result.grid;
    const Vector reach =
        (speeds.drift.array() + 0.9 * level.reach * speeds.given).max(level.reach * speeds.hot);
    grid.halfWidth =
        choices.halfWidth.value_or(std::max(level.halfWidth * speeds.hot, 1.1 * reach.maxCoeff()));

    const double wanted = level.modes * grid.halfWidth / speeds.cold;
    const int fewestPoints = choices.points
                                 ? *std::min_element(choices.points->begin(), choices.points->end())
                                 : largestPoints;
    const bool uniform =
        !choices.stretched
        || std::count(domain.axisFacesBoundary.begin(), domain.axisFacesBoundary.end(), true) == 0;
    const int modes = choices.modes.value_or(
        uniform && choices.points ? fewestPoints : std::min(fastLength(wanted), fewestPoints));
    result.collision.modes = modes;

    // The rarer the gas, the farther the jumps of f travel, and the more points they need. Points
    // are cheap along a single axis.
    const double rarefied = std::clamp(1 + 0.25 * std::log2(knudsen), 1.0, 5.0 / 3);
    const double refinement = domain.dimension == 1   ? 4.0 / 3 * rarefied
                              : domain.dimension == 2 ? rarefied
                                                      : 1;
    for (int d = 0; d < 3; ++d)
    {
        const bool stretched = choices.stretched && domain.axisFacesBoundary[d];
        grid.reach[d] =
            stretched ? std::min(std::max(reach[d], 0.7 * grid.halfWidth), grid.halfWidth) : 0;
        if (stretched && choices.halfWidth)
            grid.reach[d] = std::max(grid.reach[d], 0.8 * grid.halfWidth);

        // Fewer than 1.5 points a mode would spoil the quadrature for the Fourier coefficients.
        const double span = grid.reach[d] / grid.halfWidth;
        const int automatic = evenAbove(std::max(level.points * refinement * grid.reach[d]
                                                     / std::sqrt(speeds.cold * speeds.hot),
                                                 1.5 * span * modes));
        grid.points[d] = choices.points ? (*choices.points)[d]
                         : stretched    ? std::clamp(automatic, modes + modes % 2, largestPoints)
                                        : modes + modes % 2;
    }

    std::ostringstream text;
    text.precision(4);
    if (grid.halfWidth < 0.7 * std::max(level.halfWidth * speeds.hot, reach.maxCoeff()))
    {
        text << "The gas will outgrow the velocity grid: raise velocityGrid.halfWidth to "
             << std::max(level.halfWidth * speeds.hot, 1.1 * reach.maxCoeff())
             << " m/s, or leave it out.";
        result.boxWarning = text.str();
    }
    else if (modes < 0.6 * wanted)
    {
        text << "The coldest gas is too narrow for " << modes << " modes: ";
        if (wanted <= largestModes)
            text << "raise collision.modes and velocityGrid.points to " << evenAbove(wanted)
                 << (choices.halfWidth ? ", or lower velocityGrid.halfWidth." : ".");
        else
            text << "remove the entries of collision and velocityGrid, and set collision.operator "
                    "compact.";
        result.modesWarning = text.str();
    }
}

// A kernel that is not a smooth power of the speed needs more radii for its viscosity to come out.
int radiiForKernel(RadialRule kind, int least, double largestSpeed, double thermal,
                   const CollisionKernel& kernel)
{
    const auto viscosityIntegral = [&](int count)
    {
        const LineRule rule =
            (kind == RadialRule::gauss ? gaussLegendre : midpoints)(count, 0, largestSpeed);
        double sum = 0;
        for (int i = 0; i < count; ++i)
            sum += rule.weights[i] * std::pow(rule.nodes[i], 6)
                   * std::exp(-std::pow(rule.nodes[i] / thermal, 2) / 2)
                   * kernel.transportRate(rule.nodes[i], 2);
        return sum;
    };
    const double exact = viscosityIntegral(48);
    int count = least;
    while (count < 2 * least && std::abs(viscosityIntegral(count) - exact) > 3e-3 * exact) ++count;
    return count;
}

void chooseCollisions(const Choices& choices, const Level& level, const Speeds& speeds,
                      const Gas& gas, Resolution& result)
{
    CollisionSettings& collision = result.collision;
    collision.backend = choices.backend;
    collision.conservative = choices.conservative;

    // Beyond 1.12 L, or with few modes, the periodic images of f spoil the operator.
    const double largestCutoff =
        collision.modes * speeds.cold < 3.3 * result.grid.halfWidth ? 1 : 1.12;
    collision.cutoff = choices.cutoff.value_or(
        std::min(level.cutoff * speeds.hot / result.grid.halfWidth, largestCutoff));

    // The integrand vanishes smoothly at both ends, where midpoints do with three quarters as many
    // radii. What is given in the paper's terms gets the paper's rule.
    collision.radialRule = choices.radialRule.value_or(
        choices.radii || !choices.stretched || !choices.conservative ? RadialRule::gauss
                                                                     : RadialRule::midpoint);
    const double perMode =
        collision.radialRule == RadialRule::gauss ? 4 * level.radii / 3 : level.radii;
    const int radii = std::max(
        static_cast<int>(std::ceil(perMode * collision.modes * collision.cutoff - 0.1)), 4);
    bool isotropic = true;
    for (int s = 0; s < gas.speciesCount(); ++s)
    {
        const CollisionKernel& kernel = gas.kernel(s, s);
        const double scale = 1 / std::sqrt(gas.share(s)),
                     fastest = scale * collision.cutoff * result.grid.halfWidth;
        collision.radii =
            choices.radii
                ? *choices.radii
                : std::max(collision.radii, radiiForKernel(collision.radialRule, radii, fastest,
                                                           scale * speeds.given, kernel));
        isotropic = isotropic && kernel.isotropic();
        if (kernel.largestSpeed() < 0.8 * fastest)
            result.warnings.push_back("The kernel table ends at g = "
                                      + std::to_string(std::lround(kernel.largestSpeed()))
                                      + " m/s, and is extrapolated: extend it to "
                                      + std::to_string(std::lround(fastest)) + " m/s.");
    }

    // The 6 directions are not alike in x and y, which stirs a gas as much as a slow flow does.
    collision.directions = choices.directions.value_or(
        std::max(chooseDirections(speeds, choices.accuracy), result.resolvesSlowFlow ? 16 : 0));
    collision.polarAxis = speeds.beamAxis;
    collision.angularDegree =
        isotropic ? 0
                  : choices.angularDegree.value_or(
                      choices.accuracy == Accuracy::fine && collision.directions > 6 ? 4 : 2);

    // Single precision errs by about 1e-7 of the departure from equilibrium, which a tight
    // tolerance would see.
    const bool steady =
        choices.timeScheme == TimeScheme::steadyState || isImplicit(choices.timeScheme);
    const bool safe = choices.conservative && choices.projection == Projection::nodal
                      && choices.backend != "reference"
                      && (steady ? result.tolerance >= 1e-6 : choices.accuracy == Accuracy::coarse);
    collision.mixedPrecision = choices.mixedPrecision.value_or(safe);
    collision.leastFrequencyShare = steady ? 0.2 : 0;
}

} // namespace

Resolution chooseResolution(const Choices& choices, const FlowSurvey& flow,
                            const DomainSurvey& domain, const Gas& gas)
{
    const Speeds speeds(flow, domain);
    const double freePath = flow.density > 0 ? gas.meanFreePath(flow.density, flow.theta) : 1e100;
    const double shortestPath =
        flow.highestDensity > 0 ? freePath * flow.density / flow.highestDensity : freePath;
    const bool slow = resolvesSlowFlow(choices, flow, domain);
    Level level = slow ? slowFlowLevel : levels[static_cast<int>(choices.accuracy)];

    // In a rare gas, the slowest molecules carry such a flow. With the usual radii their collision
    // frequency is off, and Poiseuille flow by 1%.
    if (flow.drivenByForce) level.radii *= 1.5;

    Resolution result;
    result.resolvesSlowFlow = slow;
    result.givenGrid = choices.namesTensorGrid() || choices.namesSphericalGrid() || choices.modes;
    result.referenceDensity = flow.highestDensity > 0 ? flow.highestDensity : 1;
    result.referenceTheta = std::sqrt(flow.lowestTheta * flow.highestTheta);
    result.timeScheme = choices.timeScheme;
    result.degree = choices.degree.value_or(level.degree);
    result.tolerance = choices.tolerance.value_or(level.tolerance);
    result.projection = choices.projection;
    result.grid.evenInZ = choices.useSymmetry && domain.dimension < 3 && flow.stillAlong(2);
    chooseGrid(choices, level, speeds, domain, domain.length > 0 ? freePath / domain.length : 1,
               result);
    chooseCollisions(choices, level, speeds, gas, result);

    // Internal energy alone needs few moments: little of it is left without the mean times f.
    result.uniformFrequency = flow.farApart();
    const bool more = choices.accuracy == Accuracy::fine
                      || (choices.accuracy == Accuracy::normal && gas.disparate());
    result.pairDegree = gas.speciesCount() == 1 ? (more ? 5 : 3) : more && !flow.farApart() ? 7 : 5;

    // Sweeps alone are slow where a molecule meets others, or walls, many times on its way across.
    const double reach =
        domain.length > 0 ? std::min(shortestPath, 2 * domain.gapBetweenWalls) : shortestPath;
    const bool thick = domain.extent > (domain.dimension == 3 ? 15 : 5) * reach;

    // A step in time that is no longer than a few such flights limits them by itself.
    if (result.implicit())
        result.acceleration =
            choices.acceleration.value_or(thick && choices.deltaT * speeds.given > 5 * reach);
    else if (choices.timeScheme == TimeScheme::steadyState)
        result.acceleration = choices.acceleration.value_or(thick && domain.length > 0);
    if (domain.dimension == 0) result.acceleration = false;
    result.mayAccelerate = choices.acceleration.value_or(true) && domain.length > 0;

    // A sweep carries molecules only once between mirrors or round a cyclic pair.
    if (domain.dimension > 0)
        result.sweeps = static_cast<int>(
            std::clamp(std::min(freePath, domain.gapBetweenWalls) / domain.gapBetweenMirrors + 0.7,
                       1.0, 12.0));
    return result;
}

} // namespace dgfs
