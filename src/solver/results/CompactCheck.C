#include "solver/results/CompactCheck.H"

#include "collision/CollisionOperator.H"
#include "gas/MixtureRows.H"
#include "simd/RowKernels.H"
#include "velocity/Interpolation.H"
#include "velocity/Maxwellian.H"

#include <numeric>
#include <sstream>
#include <iomanip>

namespace dgfs
{
namespace
{

// The errors above which it warns, in a closed domain and in one with openings. The second are
// allowed more in their fields too. docs/resolution.md has the flows on which they were set.
constexpr double largestClosedError = 0.007, largestOpenError = 0.0125;

// The spectral operator is used about each node's own velocity, and on a box that fits its
// temperature. On the case's own box, cold gas would need far more modes.
class Comparison
{
public:
    explicit Comparison(const DiscreteGas& gas)
        : gas_(gas), species_(gas.problem.gas.commonest()),
          theta_(gas.resolution.referenceTheta / gas.problem.gas.share(species_)),
          basis_(5, gas.grid().evenInZ()), tests_(basis_.testsOn(gas.grid(species_), theta_)),
          length_(DomainSurvey(gas.problem, gas.ranks).length)
    {
    }

    const HermiteBasis& basis() const { return basis_; }

    // Of a row on the gas's grid.
    Eigen::VectorXd momentsOf(const double* row, const GasState& frame) const
    {
        return basis_.momentsToFrame(frame, theta_, project(tests_, row));
    }

    // The compact operator's rates are moments in the frame.
    void add(const double* f, const GasState& frame, const Eigen::VectorXd& compact)
    {
        const CollisionKernel& kernel = gas_.problem.gas.kernel(species_, species_);
        const VelocityGrid grid(
            {{modes, modes, modes}, 5.5 * thermalSpeed(frame.theta), {}, basis_.evenInZ()}, 0);
        const AlignedVector<double> tests = basis_.testsOn(grid, frame.theta),
                                    sampled = inFrame(f, frame, grid, tests);
        AlignedVector<double> q(grid.size());
        CollisionSettings settings{"cpu", modes, 12, 16};
        settings.cutoff = 1.1;
        CollisionOperator(grid, kernel, settings).evaluate(sampled.data(), q.data(), 1);

        Eigen::VectorXd difference = compact - project(tests, q.data());
        for (int i = 0; i < basis_.size(); ++i)
            if (const auto [x, y, z] = basis_.powers(i); x + y + z > 3) difference[i] = 0;

        const double rate = std::abs(frame.density) * frame.theta / kernel.viscosity(frame.theta);
        const double time = 1 / (rate + (length_ > 0 ? std::sqrt(frame.theta) / length_ : 1e-100));
        largest_ = {std::max(largest_[0], time * difference.norm() * frame.theta),
                    std::max(largest_[1], frame.density * frame.theta)};
    }

    double error()
    {
        gas_.ranks.max(largest_.data(), 2);
        return largest_[1] > 0 ? largest_[0] / largest_[1] : 0;
    }

private:
    static constexpr int modes = 28;

    Eigen::VectorXd project(const AlignedVector<double>& tests, const double* row) const
    {
        Eigen::VectorXd moments(basis_.size());
        dotRows(tests.data(), basis_.size(), row, tests.size() / basis_.size(), moments.data());
        return moments;
    }

    // The Maxwellian is carried exactly and the rest by interpolation, and then the low moments are
    // set right.
    AlignedVector<double> inFrame(const double* f, const GasState& frame, const VelocityGrid& grid,
                                  const AlignedVector<double>& tests) const
    {
        const VelocityGrid& own = gas_.grid(species_);
        const double density = invariants(own, f)[0];
        const Maxwellian from(own, {density, frame.velocity, frame.theta}),
            to(grid, {1, Vector::Zero(), frame.theta});
        AlignedVector<double> rest(own.size()), row(grid.size());
        for (std::size_t v = 0; v < rest.size(); ++v) rest[v] = f[v] - from[v];
        for (std::size_t v = 0; v < row.size(); ++v)
        {
            RowInterpolation interpolation;
            interpolation.add(own, grid.velocity(v) + frame.velocity, true);
            row[v] = density * to[v] + interpolation.valueAt(0, rest.data());
        }

        const Eigen::VectorXd missing = momentsOf(f, frame) - project(tests, row.data());
        for (int i = 0; i < basis_.size(); ++i)
            for (std::size_t v = 0; v < row.size(); ++v)
                row[v] += missing[i] * to[v] * tests[i * row.size() + v] / grid.weights()[0];
        return row;
    }

    const DiscreteGas& gas_;
    int species_;
    double theta_;
    HermiteBasis basis_;
    AlignedVector<double> tests_;
    double length_;
    std::array<double, 2> largest_{}; // change, and pressure
};

} // namespace

double streamedCompactError(StreamedGas& gas)
{
    const auto& [samples, rows] = gas.telltales();
    Comparison comparison(gas);
    const int species = gas.problem.gas.commonest();
    const CompactOperator& compact = gas.collisions().of(species);
    MixturePackets packets(gas.problem.gas, compact.basis());
    AlignedVector<double>&a = packets.a[species], &s = packets.changes[species];
    for (std::size_t i = 0; i < samples.size(); ++i)
    {
        const std::size_t node = gas.space.firstNode(samples[i].cell);
        const GasState& frame = gas.parts()[species].frames[samples[i].cell];
        const double frequency = frame.density * compact.rate(frame.theta);
        gas.load(gas.state().data(), node / packetSize, packets);
        compact.source(packets.frames[species], a.data(), s.data());
        for (std::size_t e = 0; e < s.size(); ++e) s[e] = frequency * (s[e] - a[e]);
        compact.weigh(s.data(), a.data());

        Eigen::VectorXd rates = Eigen::VectorXd::Zero(comparison.basis().size());
        for (int m = 0; m < rates.size(); ++m)
            if (const int own = compact.basis().indexOf(comparison.basis().powers(m)); own >= 0)
                rates[m] = a[std::size_t(own) * packetSize + node % packetSize];
        comparison.add(&rows[i * gas.grid().size()], frame, rates);
    }
    return comparison.error();
}

double storedCompactError(StoredGas& gas)
{
    Comparison comparison(gas);
    const int species = gas.problem.gas.commonest();
    const Component& f = gas.f()[species];
    const Gas alone({{1, gas.problem.gas.species()[species].kernel}});
    CompactSettings settings = gas.resolution.compact();
    settings.theta /= gas.problem.gas.share(species);
    MixtureRows compact(alone, {&f.grid()}, settings, true);
    AlignedVector<double> q(f.length());
    for (const CellPoint& sample :
         gas.farFromEquilibrium([&](int cell) { return moments(f.grid(), f.rowsOfCell(cell)); }))
    {
        const double* const row = f.rowsOfCell(sample.cell);
        const GasState frame = representable(f.grid(), stateOf(invariants(f.grid(), row)));
        compact.evaluate(row, q.data(), 1);
        comparison.add(row, frame, comparison.momentsOf(q.data(), frame));
    }
    return comparison.error();
}

std::string compactFinding(double error)
{
    std::ostringstream text;
    text << std::fixed
         << std::setprecision(error < 0.001  ? 3
                              : error < 0.01 ? 2
                              : error < 0.1  ? 1
                                             : 0);
    text << "Where the gas is farthest from equilibrium, the compact operator's stress and heat "
            "flux are within "
         << 100 * error << "% of the pressure from the spectral one's.";
    return text.str();
}

std::string compactDoubt(double error, const Problem& problem)
{
    const bool open = std::any_of(problem.patches.begin(), problem.patches.end(),
                                  [](const Patch& patch) { return patch.kind == PatchKind::open; });
    if (error < (open ? largestOpenError : largestClosedError)) return {};
    return "The flow is too strong for the compact operator. " + compactFinding(error)
           + " Its fields may be off by as much there. Refine the mesh where the gas changes "
             "steeply, raise collision.momentDegree, or set operator spectral. After a steady run, "
             "dgfsFoam -estimateError tells whether the loads suffer.";
}

} // namespace dgfs
