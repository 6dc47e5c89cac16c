#include "solver/moments/MomentModel.H"

#include "simd/Decompositions.H"
#include "simd/RowKernels.H"

namespace dgfs
{

Eigen::MatrixXd MomentCell::sum(const std::vector<Term>& terms, int moments)
{
    constexpr int tileSize = GradMatrix::SizeAtCompileTime;
    const Eigen::Index rows = terms[0].inSpace.rows(), tileCount = terms[0].inSpace.size(),
                       count = Eigen::Index(terms.size());
    Eigen::MatrixXd factors(count, tileCount), matrices(tileSize, count),
        tiles(tileSize, tileCount), block(rows * moments, tileCount / rows * moments);
    for (Eigen::Index t = 0; t < count; ++t)
    {
        for (Eigen::Index e = 0; e < tileCount; ++e) factors(t, e) = terms[t].inSpace.data()[e];
        std::copy_n(terms[t].inMoments.data(), tileSize, &matrices(0, t));
    }
    multiplyRows(factors.data(), matrices.data(), tiles.data(), int(tileCount), int(count),
                 tileSize);

    for (Eigen::Index e = 0; e < tileCount; ++e)
        block.block(e % rows * moments, e / rows * moments, moments, moments) =
            GradMatrix::Map(&tiles(0, e)).topLeftCorner(moments, moments);
    return block;
}

MomentModel::MomentModel(const DiscreteGas& gas, const DomainSurvey& domain,
                         std::vector<GasState> states, double timeRate)
    : gas_(gas), fluxes_(gas.resolution.referenceTheta), states_(std::move(states))
{
    findRates(domain);

    // A step in time looks ahead only as far as itself.
    if (timeRate > 0) absorption_ = timeRate;
}

void MomentModel::findRates(const DomainSurvey& domain)
{
    // Viscosity at each cell's temperature, as a power between the two ends.
    double coldest = 1e300, hottest = 0, densest = 0;
    for (const GasState& state : states_)
    {
        coldest = std::min(coldest, state.theta);
        hottest = std::max(hottest, 1.01 * state.theta);
        densest = std::max(densest, state.density);
    }
    coldest = -gas_.ranks.maxOf(-coldest);
    hottest = gas_.ranks.maxOf(hottest);
    const double viscosity = gas_.problem.gas.onlyKernel().viscosity(coldest),
                 power = std::log(gas_.problem.gas.onlyKernel().viscosity(hottest) / viscosity)
                         / std::log(hottest / coldest);
    for (const GasState& state : states_)
        rates_.push_back(state.density * state.theta
                         / (viscosity * std::pow(state.theta / coldest, power)));

    // The totals of a closed domain make the system singular. A loss far slower than diffusion
    // across the domain removes that, and changes nothing else.

    const double diffusivity =
        std::min(viscosity / gas_.ranks.maxOf(densest),
                 std::sqrt(coldest) * std::min(domain.gapBetweenWalls, domain.extent));
    absorption_ = 1e-2 * diffusivity / (domain.extent * domain.extent);

    // Without collisions, some of the moments hardly travel, and the system is nearly singular. In
    // the gas itself, the walls then end each molecule's flight. The factor was set on the
    // microchannel from Kn 0.2 to 10,000, where 6 to 12 take about the same iterations.
    leastRate_ = 8 * std::sqrt(coldest) / domain.gapBetweenWalls;

    // A shock can move almost freely, and the linear model holds for only a short way. In
    // supersonic flow the correction therefore looks ahead only one crossing of the domain.
    double fastest = 0;
    for (const GasState& state : states_)
        if (const double speed = state.velocity.head(domain.dimension).norm();
            speed * speed > state.theta)
            fastest = std::max(fastest, speed);

    // A jet into a vacuum is supersonic too, but has no shock.
    if (!domain.hasVacuum) absorption_ += gas_.ranks.maxOf(fastest) / domain.extent;
}

Eigen::MatrixXd MomentModel::relaxation(int cell) const
{
    const Eigen::MatrixXd content =
                              fluxes_.content(states_[cell]).topLeftCorner(moments(), moments()),
                          relaxed = rates_[cell]
                                    * fluxes_.relaxation(states_[cell])
                                          .topLeftCorner(moments(), moments());
    return relaxed * inverseOf(content);
}

MomentModel::Assembler::Assembler(const MomentModel& model)
    : model_(model), gas_(model.gas_), basis_(gas_.grid()), speeds_(gas_.grid().size()),
      base_(speeds_.size()), responses_(basis_.size() * speeds_.size())
{
    basis_.setTests(model.testFrame());
    for (const Patch& patch : gas_.problem.patches)
        boundaries_.push_back(newBoundaryModel(gas_.grid(), patch, gas_.problem.gas));
}

MomentCell MomentModel::Assembler::cell(int number)
{
    const GradFluxes& fluxes = model_.fluxes_;
    const GasState& state = model_.states_[number];
    MomentCell cell{{gas_.space, number}, {}, {}};
    cell.terms.reserve(4 + cell.integrals.sides.size());

    GradMatrix collisions = fluxes.content(state);
    for (int b = 0; b < 13; ++b)
        collisions.col(b) *=
            model_.absorption_
            + GradBasis::relaxation(b) * std::max(model_.rates_[number], model_.leastRate_);
    cell.terms.push_back({cell.integrals.mass, collisions});
    for (int d = 0; d < gas_.problem.mesh.dimension; ++d)
        cell.terms.push_back({-cell.integrals.stiffness[d], fluxes.whole(state, Vector::Unit(d))});

    for (const CellIntegrals::Side& side : cell.integrals.sides)
    {
        const int patch = gas_.problem.mesh.faces[side.face].patch;
        const bool boundary = patch >= 0 && !gas_.problem.patches[patch].coupled();
        cell.outflows.emplace_back();
        for (const CellIntegrals::Facet& facet : side.facets)
        {
            cell.terms.push_back({side.liftTimes(facet, side.trace),
                                  boundary ? boundaryFlux(number, side.face, facet)
                                           : fluxes.outflow(state, facet.normal)});
            if (!boundary) cell.outflows.back().push_back(cell.terms.back().inMoments);
        }
    }
    return cell;
}

GradMatrix MomentModel::Assembler::boundaryFlux(int cell, int face,
                                                const CellIntegrals::Facet& facet)
{
    const GradFluxes& fluxes = model_.fluxes_;
    const int number = gas_.problem.mesh.faces[face].patch;
    const Patch& patch = gas_.problem.patches[number];
    const BoundaryState given =
        gas_.conditions()[face].at(gas_.space.faceRule(face).points[facet.firstPoint]);

    GradMatrix out = fluxes.outflow(model_.states_[cell], facet.normal);
    if (patch.specular()) return out - fluxes.mirrored(model_.states_[cell], facet.normal);
    if (patch.kind == PatchKind::open
        && (patch.givesAll() || (patch.fixedPressure && given.pressure == 0)))
        return out;
    if (patch.kind == PatchKind::open || !patch.wall->diffuse())
        return fluxByDifferences(cell, number, facet.normal, given);

    const GradMatrix in = fluxes.outflow(
        {1, given.velocity - given.velocity.dot(facet.normal) * facet.normal, given.theta},
        -facet.normal);
    for (int a = 12; a >= 0; --a) out.row(a) -= in(a, 0) / in(0, 0) * out.row(0);
    return out;
}

// How the whole trace answers each trial function, on the grid.
GradMatrix MomentModel::Assembler::fluxByDifferences(int cell, int patch, const Vector& normal,
                                                     const BoundaryState& state)
{
    const std::size_t length = base_.size();
    const double density = model_.states_[cell].density, small = 1e-5 * density;
    basis_.setTrials(model_.states_[cell]);
    const double* const trials = basis_.trials();

    for (std::size_t v = 0; v < length; ++v)
    {
        base_[v] = density * trials[v];
        speeds_[v] = gas_.grid().velocity(v).dot(normal);
    }
    boundaries_[patch]->emit(normal, state, base_.data());
    for (std::size_t at = 0; at < responses_.size(); at += length)
    {
        for (std::size_t v = 0; v < length; ++v)
            responses_[at + v] = density * trials[v] + small * trials[at + v];
        boundaries_[patch]->emit(normal, state, &responses_[at]);
        for (std::size_t v = 0; v < length; ++v)
            responses_[at + v] = (responses_[at + v] - base_[v]) / small;
    }

    GradMatrix flux = GradMatrix::Zero();
    flux.topLeftCorner(basis_.size(), basis_.size()) =
        basis_.projectRows(speeds_.data(), responses_.data(), basis_.size());
    return flux;
}

} // namespace dgfs
