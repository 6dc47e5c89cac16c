#include "solver/cost/MethodChoice.H"

#include "solver/cost/MemoryNeed.H"
#include "solver/resolution/CompactResolution.H"

#include <omp.h>

namespace dgfs
{
namespace
{

// A steady spectral run holds six and a half copies of f, and takes minutes at this size.
constexpr double largeDistributionBytes = 1.2e9;

// Over 6,000 tetrahedra at degree 2, which no workstation could hold with the spectral operator.
constexpr double fineMeshNodes = 60000;

// Those of a Mach 3 shock. The spectral operator's cost grows with their fourth power.
constexpr int mostModes = 40;

// The edges of a jet are sharp in velocity, so its Fourier series rings all over the box. The
// spectral operator's largest radii pick that up, and put false molecules at high speeds, which
// outlast the true ones along the jet. More directions come nearer to the axes, where the ringing
// is, and so do not help.
bool expands(const FlowSurvey& flow, const DomainSurvey& domain, const Gas& gas)
{
    return domain.hasVacuum && domain.dimension > 1
           && gas.meanFreePath(std::max(flow.highestDensity, 1.0), flow.theta)
                  < 100 * domain.extent;
}

// Whether it is the compact one, and why.
std::pair<bool, std::string> chooseOperator(const Choices& choices, const FlowSurvey& flow,
                                            const DomainSurvey& domain, const Gas& gas, int modes,
                                            bool large, bool fits)
{
    if (domain.wedgeAxis >= 0) return {true, "as the mesh is a wedge"};
    if (choices.collisionOperator != Operator::automatic)
        return {choices.collisionOperator == Operator::compact, "as collision.operator says"};
    if (choices.momentDegree || choices.namesSphericalGrid())
        return {true, "as its settings are given"};
    if (choices.namesSpectralOperator() || choices.namesTensorGrid())
        return {false, "as its settings are given"};

    if (expands(flow, domain, gas)) return {true, "as the gas cools on its way into a vacuum"};
    if (choices.timeScheme != TimeScheme::steadyState)
        return {false, "as the run is transient, and so stores f"};
    if (!canStream(choices, flow, domain, gas)) return {false, "as the sweep could not stream"};
    if (!fits) return {true, "as f would not fit the memory"};
    if (modes > mostModes && domain.dimension > 1)
        return {true, "as the flow is too fast for the spectral one's modes"};
    if (large && !flow.drivenByTemperature()) return {true, "as the mesh is large"};
    return {false, large ? "as temperature drives the flow, and f fits the memory"
                         : "as the mesh is small"};
}

} // namespace

Resolution chooseMethod(const Problem& problem, Choices choices, const FlowSurvey& flow,
                        const DomainSurvey& domain, const Communicator& ranks,
                        double availableBytes)
{
    // A wedge needs the spherical grid, on which there is no spectral operator, and no explicit
    // step.
    const bool wedge = domain.wedgeAxis >= 0,
               subSteps = wedge && choices.timeScheme != TimeScheme::steadyState
                          && !isImplicit(choices.timeScheme);
    const bool replaced = wedge
                          && (choices.collisionOperator == Operator::spectral
                              || choices.namesSpectralOperator() || choices.namesTensorGrid());
    if (subSteps) choices.timeScheme = TimeScheme::backward;
    if (replaced && !flow.farApart()) choices.momentDegree = choices.momentDegree.value_or(7);

    const auto spectral = [&] { return chooseResolution(choices, flow, domain, problem.gas); };
    const auto need = [&](const Resolution& resolution)
    { return MemoryNeed(problem, resolution, omp_get_max_threads()); };
    const auto fits = [&](const Resolution& resolution)
    { return ranks.maxOf(need(resolution).total - availableBytes) <= 0; };

    Resolution result = spectral();
    if (result.resolvesSlowFlow && !fits(result))
    {
        choices.resolveSlowFlow = false;
        result = spectral();
        result.warnings.emplace_back(
            "The memory is too small for the finer velocity grid that a flow driven by temperature "
            "gets. Its velocity may be off by a fifth of its largest value; use fewer cells, or "
            "more nodes.");
    }

    const bool strong = !isMild(flow) || domain.hasVacuum;
    const bool large = ranks.sumOf(need(result).distribution) > largeDistributionBytes,
               fitting = fits(result);
    const auto [compact, reason] =
        chooseOperator(choices, flow, domain, problem.gas, result.collision.modes, large, fitting);
    if (compact)
    {
        const bool wouldServe = !wedge && fitting && result.modesWarning.empty()
                                && !expands(flow, domain, problem.gas) && !choices.momentDegree
                                && !choices.namesSphericalGrid();
        choices.resolveSlowFlow = false;
        const bool lowered =
            !choices.degree && result.degree > 1 && ranks.sumOf(need(result).nodes) > fineMeshNodes;
        if (lowered) choices.degree = result.degree - 1;
        result = spectral();
        result = compactResolution(result, choices, flow, domain, problem.gas,
                                   ranks.sumOf(need(result).nodes));
        const auto [thinnest, densest] = std::minmax_element(
            problem.initialStates.begin(), problem.initialStates.end(),
            [](const GasState& a, const GasState& b) { return a.density < b.density; });
        const bool uniform = ranks.maxOf(densest->density) == -ranks.maxOf(-thinnest->density);
        result.startsCollisionless = result.streams() && domain.hasVacuum && uniform;
        result.subSteps = subSteps;
        result.spectralWouldServe = wouldServe;
        if (!result.streams() && !result.boxWarning.empty())
            result.warnings.push_back(result.boxWarning);
        if (replaced)
        {
            result.warnings.push_back(
                "A wedge has no spectral operator, and no grid of points, so their "
                "entries have no effect. The compact operator of degree "
                + std::to_string(result.momentDegree) + " takes its place.");
        }
        if (subSteps)
            result.operatorReason =
                ". A wedge takes implicit sub-steps of second order in the place of explicit ones";
        result.strong = strong;
        result.operatorReason =
            reason + result.operatorReason
            + (lowered ? ". With so many cells, the degree is " + std::to_string(result.degree)
                       : "");
        return result;
    }
    for (const std::string& warning : {result.boxWarning, result.modesWarning})
        if (!warning.empty()) result.warnings.push_back(warning);
    if (expands(flow, domain, problem.gas))
        result.warnings.emplace_back(
            "The spectral operator can be a quarter off in the temperature of a jet into a vacuum, "
            "with any number of directions. Remove the entries of collision and velocityGrid, so "
            "that the compact one is used, or lower collision.cutoff to 0.6.");
    result.strong = strong;
    result.operatorReason = reason;
    return result;
}

} // namespace dgfs
