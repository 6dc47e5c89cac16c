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

// Whether it is the compact one, and why.
std::pair<bool, std::string> chooseOperator(const Choices& choices, const FlowSurvey& flow,
                                            const DomainSurvey& domain, const Gas& gas, bool large,
                                            bool fits)
{
    if (choices.collisionOperator != Operator::automatic)
        return {choices.collisionOperator == Operator::compact, "as collision.operator says"};
    if (choices.momentDegree || choices.namesSphericalGrid())
        return {true, "as its settings are given"};
    if (choices.namesSpectralOperator() || choices.namesTensorGrid())
        return {false, "as its settings are given"};
    if (choices.timeScheme != TimeScheme::steadyState)
        return {false, "as the run is transient, and so stores f"};
    if (!isMild(flow) || !canStream(choices, flow, domain, gas))
        return {false,
                "as the flow is too strong for the compact one, or has no boundary that scatters"};
    if (!fits) return {true, "as f would not fit the memory, and the flow is mild"};
    if (domain.dimension == 3 && domain.hasVacuum)
        return {true, "as it suits a flow into a vacuum in three dimensions"};
    if (large && !flow.drivenByTemperature())
        return {true, "as the mesh is large, and the flow is mild"};
    return {false, large ? "as temperature drives the flow, and f fits the memory"
                         : "as the mesh is small"};
}

} // namespace

Resolution chooseMethod(const Problem& problem, Choices choices, const FlowSurvey& flow,
                        const DomainSurvey& domain, const Communicator& ranks,
                        double availableBytes)
{
    const auto spectral = [&]
    { return chooseResolution(choices, flow, domain, problem.gas.onlyKernel()); };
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

    const bool large = ranks.sumOf(need(result).distribution) > largeDistributionBytes,
               fitting = fits(result);
    const auto [compact, reason] =
        chooseOperator(choices, flow, domain, problem.gas, large, fitting);
    if (compact)
    {
        // Where f would fit, a flow that is driven by temperature does not come here.
        choices.resolveSlowFlow = false;
        const bool lowered =
            !choices.degree && result.degree > 1 && ranks.sumOf(need(result).nodes) > fineMeshNodes;
        if (lowered) choices.degree = result.degree - 1;
        result = spectral();
        result = compactResolution(result, choices, flow, domain, problem.gas,
                                   ranks.sumOf(need(result).nodes));
        result.operatorReason =
            reason
            + (lowered ? ". With so many cells, the degree is " + std::to_string(result.degree)
                       : "");
        return result;
    }
    result.operatorReason = reason;
    return result;
}

} // namespace dgfs
