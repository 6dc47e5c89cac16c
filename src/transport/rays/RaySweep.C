#include "transport/rays/RaySweep.H"
#include "simd/InstructionSets.H"
#include "simd/FlushDenormals.H"

#include <omp.h>
#include <utility>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "transport/rays/RaySweep.C"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "transport/rays/RayBox-inl.H"
#include "transport/rays/RayProjection-inl.H"

HWY_BEFORE_NAMESPACE();

namespace dgfs::HWY_NAMESPACE
{

template <class Real>
class RaySweeper : public RaySweep
{
public:
    explicit RaySweeper(const Setting& setting)
        : setting_(setting), theta_(setting.grid.settings().spherical.theta),
          scale_(std::pow(theta_, 1.5) / setting.density), cells_(setting.space),
          raysInBlock_(raysInBlock(setting.grid.settings().spherical, omp_get_max_threads())),
          projection_(setting, raysInBlock_), traces_(omp_get_max_threads())
    {
        for (const auto& cell : cells_.generals)
            workSize_ = std::max(workSize_, Kernel::workSize(cell));
        for (size_t node = 0; node < setting.space.nodeCount(); ++node)
            volumeUnit_ = std::max(volumeUnit_, setting.space.volume(node));
        for (size_t node = 0; node < setting.space.nodeCount(); ++node)
            nodeVolumes_.push_back(Real(setting.space.volume(node) / volumeUnit_));
        if (!setting.acceleration.isZero(0)) densities_.resize(nodeVolumes_.size() + packetSize);
        if (!setting.space.mesh().wedge) return;
        turning_.emplace(setting.grid, setting.space.mesh().wedge);
        chains_.assign(setting.plan.octantCount() * raysInDirection(), AlignedVector<Real>());
    }

    void setFrame(int cell, const GasState& frame, double rate) override
    {
        const Vector shift = frame.velocity / std::sqrt(frame.theta);
        cells_.cells[cell].frame = {{Real(shift.x()), Real(shift.y()), Real(shift.z())},
                                    Real(std::sqrt(theta_ / frame.theta)),
                                    Real(rate / std::sqrt(theta_))};
    }

    void setSource(size_t packet, const double* coefficients) override
    {
        projection_.setCoefficients(packet, coefficients, 1 / setting_.density);
    }

    void setDensities(size_t packet, const double* densities) override
    {
        for (size_t lane = 0; lane < packetSize; ++lane)
            densities_[packet * packetSize + lane] = Real(densities[lane] / setting_.density);
    }

    void setTimeTerm(double rate, const double* target) override
    {
        timeRate_ = rate;
        target_ = target;
    }

    void projection(size_t packet, double* moments) const override
    {
        projection_.getMoments(packet, moments, setting_.density);
    }

    std::vector<double> sweep(BoundaryRows& boundary, int passes, bool counting) override
    {
        const size_t regions = counting ? setting_.space.mesh().regionCount : 0;
        std::vector<double> contents(setting_.plan.rayCount() * regions), totals(regions);
        forEachRay(boundary, passes,
                   [&](int ray, int pass, Real* nodes, Real* traces, const Curved* curved)
                   {
                       const bool last = pass + 1 == passes;
                       boundary.inject(ray,
                                       pass == 0 ? BoundaryRows::Pass::first
                                                 : BoundaryRows::Pass::repeated,
                                       scale_, traces);
                       passThrough(ray, last ? RayResult::weightedDeparture : RayResult::nothing,
                                   nodes, traces,
                                   last && counting ? &contents[ray * regions] : nullptr, curved);
                       boundary.collect(ray, scale_, traces);
                   });
        for (size_t i = 0; i < contents.size(); ++i)
            totals[i % regions] += contents[i] * volumeUnit_ * setting_.density;
        return totals;
    }

    void observe(BoundaryRows& boundary, RayObservation& observation) override
    {
        const ElementSpace& space = setting_.space;
        std::vector<Vector> areas;
        for (int face = 0; face < int(space.mesh().faces.size()); ++face)
            for (int q = 0; q < space.faceRule(face).size(); ++q)
                areas.emplace_back(space.faceRule(face).areas[q] * space.faceRule(face).normals[q]);

        // Each thread has sums of its own: the entropies, and then the flows.
        std::vector<std::vector<double>> sums(
            traces_.size(), std::vector<double>(space.nodeCount() + areas.size()));
        observation.rows.assign(observation.probes.size() * setting_.grid.size(), 0);
        forEachRay(boundary, 1,
                   [&](int ray, int /*pass*/, Real* nodes, Real* traces, const Curved* curved)
                   {
                       boundary.inject(ray, BoundaryRows::Pass::observing, scale_, traces);
                       passThrough(ray, RayResult::whole, nodes, traces, nullptr, curved);
                       record(ray, nodes, traces, areas, observation,
                              sums[omp_get_thread_num()].data());
                   });

        for (size_t thread = 1; thread < sums.size(); ++thread)
            for (size_t i = 0; i < sums[0].size(); ++i) sums[0][i] += sums[thread][i];
        observation.entropies.assign(sums[0].data(), &sums[0][space.nodeCount()]);
        observation.pointFlows.assign(&sums[0][space.nodeCount()], sums[0].data() + sums[0].size());
    }

private:
    using Kernel = RayKernel<Real>;
    using Curved = typename Kernel::Curved;
    using Work =
        std::function<void(int ray, int pass, Real* nodes, Real* traces, const Curved* curved)>;

    int raysInDirection() const { return setting_.grid.settings().spherical.speeds / raySize; }

    // One octant's half of a chain, in the block that starts with this ray.
    void followChain(int first, int octant, int speed, int pass, Real* traces, const Work& work)
    {
        constexpr int slots = RayTurning::reach + 1;
        const Wedge& wedge = setting_.space.mesh().wedge;
        const size_t size = nodeVolumes_.size() * raySize, length = setting_.grid.size();

        // It keeps f of the last few rays, and a target.
        AlignedVector<Real>& kept =
            chains_[(octant & ~(1 << wedge.radial)) * raysInDirection() + speed];
        kept.resize((slots + 1) * size);
        const int half = int(turning_->chain().size()) / 2,
                  begin = turning_->outward(octant) ? half : 0;
        for (int m = begin; m < begin + half; ++m)
        {
            const RayTurning::Link& link = turning_->chain()[m];
            const int inBlock = link.azimuth * raysInDirection() + speed,
                      ray = octant * setting_.plan.raysInOctant() + first + inBlock;
            const Vector& direction = setting_.plan.direction(ray);
            Curved curved{{},
                          {},
                          &kept[m % slots * size],
                          Real(timeRate_ / std::sqrt(theta_)),
                          target_ ? &kept[slots * size] : nullptr};
            for (int j = 0; j < slots; ++j)
                curved.factors[j] =
                    Real(link.factors[j] * std::hypot(direction[wedge.radial], direction.z()));
            for (int j = 1; j < slots; ++j)
                curved.earlier[j - 1] = &kept[(m + slots - j) % slots * size];
            for (size_t i = 0; i < size && target_; ++i)
                kept[slots * size + i] = Real(
                    scale_ * target_[i / raySize * length + size_t(ray) * raySize + i % raySize]);
            visit(ray, pass, projection_.values(octant, inBlock), traces, &curved, work);
        }
    }

    void visit(int ray, int pass, Real* nodes, Real* traces, const Curved* curved,
               const Work& work) const
    {
        if (pass == 0 && !densities_.empty()) addForce(ray, nodes);
        work(ray, pass, nodes, traces, curved);
    }

    // To the polynomial's values: the density times g . (c - u) / theta, over nu.
    HWY_NOINLINE void addForce(int ray, Real* nodes) const
    {
        const Vector& direction = setting_.plan.direction(ray);
        const Vector push = setting_.acceleration / theta_;
        double speeds[raySize];
        for (int s = 0; s < raySize; ++s)
            speeds[s] = setting_.grid.velocity(ray * raySize + s).norm() / std::sqrt(theta_);
        for (int cell = 0; cell < setting_.space.cellCount(); ++cell)
        {
            const auto& frame = cells_.cells[cell].frame;
            const Vector shift(frame.shift[0], frame.shift[1], frame.shift[2]);
            for (int s = 0; s < raySize && frame.rate > 0; ++s)
            {
                const Vector x = frame.scale * speeds[s] * direction - shift;
                const auto factor = Real(
                    frame.scale * push.dot(x)
                    / (frame.rate * std::sqrt(setting_.alpha + setting_.beta * x.squaredNorm())));
                for (size_t node = setting_.space.firstNode(cell);
                     node < setting_.space.firstNode(cell + 1); ++node)
                    nodes[node * raySize + s] += factor * densities_[node];
            }
        }
    }

    void forEachRay(const BoundaryRows& boundary, int passes, const Work& work)
    {
        const int inOctant = setting_.plan.raysInOctant();
        std::vector<std::vector<int>> waves(4);
        for (int octant = 0; octant < setting_.plan.octantCount(); ++octant)
            waves[boundary.waveOf(octant)].push_back(octant);
        while (waves.back().empty()) waves.pop_back();

#pragma omp parallel num_threads(traces_.size())
        {
            const FlushDenormals flush;
            AlignedVector<Real>& traces = traces_[omp_get_thread_num()];
            traces.resize(size_t(setting_.space.pointCount()) * raySize);
            for (int first = 0; first < inOctant; first += raysInBlock_)
            {
                const int count = std::min(raysInBlock_, inOctant - first);
                projection_.evaluate(first, count);
                for (int step = 0; step < passes * int(waves.size()); ++step)
                {
                    const std::vector<int>& wave = waves[step % waves.size()];

                    const int each = turning_ ? raysInDirection() : count,
                              pass = step / int(waves.size());
#pragma omp for schedule(dynamic)
                    for (int task = 0; task < each * int(wave.size()); ++task)
                    {
                        const int octant = wave[task / each], ray = task % each;
                        if (turning_)
                            followChain(first, octant, ray, pass, traces.data(), work);
                        else
                            visit(octant * inOctant + first + ray, pass,
                                  projection_.values(octant, ray), traces.data(), nullptr, work);
                    }
                }
                projection_.project(first, count);
            }
        }
    }

    HWY_NOINLINE void passThrough(int ray, RayResult result, Real* nodes, Real* traces,
                                  double* contents, const Curved* curved) const
    {
        Kernel kernel{{},
                      {},
                      {},
                      {},
                      Real(setting_.alpha),
                      Real(setting_.beta),
                      result,
                      nodes,
                      traces,
                      contents ? nodeVolumes_.data() : nullptr,
                      0,
                      curved};
        for (int d = 0; d < 3; ++d) kernel.direction[d] = Real(setting_.plan.direction(ray)[d]);
        for (int s = 0; s < raySize; ++s)
        {
            const double speed =
                setting_.grid.velocity(ray * raySize + s).norm() / std::sqrt(theta_);
            kernel.speeds[s] = Real(speed);
            kernel.inverseSpeeds[s] = Real(1 / speed);
            kernel.weights[s] =
                Real(setting_.grid.weights()[ray * raySize + s] / std::pow(theta_, 1.5));
        }

        AlignedVector<Real> work(workSize_);
        const std::vector<int>& order = setting_.plan.order(ray).cells;
        const auto* const cells = cells_.cells.data();
        constexpr size_t batch = 8;
        typename Kernel::Prepared prepared[batch];
        for (size_t first = 0; first < order.size(); first += batch)
        {
            const size_t count = std::min(batch, order.size() - first);
            for (size_t i = 0; i < count; ++i)
            {
                // The order jumps about in memory, so each cell fetches its numbers a batch ahead
                // of their use.
                const auto& cell = cells[order[first + i]];
                if (first + i + batch < order.size())
                    prefetch(&cells[order[first + i + batch]], sizeof(cell));
                prefetch(nodes + size_t(cell.firstNode) * raySize, 4 * raySize * sizeof(Real));
                if (cell.general >= 0) continue;

                for (const auto& side : cell.points)
                    for (const size_t point : side) prefetch(traces + point * raySize, 1);
                kernel.prepare(cell, prepared[i]);
            }

            for (size_t i = 0; i < count; ++i)
            {
                const auto& cell = cells[order[first + i]];
                if (cell.general < 0)
                    kernel.tetrahedron(cell, prepared[i]);
                else
                    passGeneral(kernel, cell, work.data());

                if (contents)
                    contents[setting_.space.mesh().cellRegions[order[first + i]]] +=
                        std::exchange(kernel.content, 0);
            }
        }
    }

    HWY_INLINE void passGeneral(Kernel& kernel, const typename Kernel::Cell& cell, Real* work) const
    {
        const auto& shape = cells_.generals[cell.general];
        const int order = shape.box ? shape.box->modes->order : 0;
        if (order == 2)
            RayBox<Real, 2>::pass(kernel, cell, shape, cells_.dimension);
        else if (order == 3)
            RayBox<Real, 3>::pass(kernel, cell, shape, cells_.dimension);
        else if (order > 3)
            RayBox<Real, RayCells<Real>::largestOrder>::pass(kernel, cell, shape, cells_.dimension);
        else if (shape.size == 8)
            kernel.template general<8>(cell, shape, cells_.dimension, work);
        else if (shape.size == 9)
            kernel.template general<9>(cell, shape, cells_.dimension, work);
        else
            kernel.template general<0>(cell, shape, cells_.dimension, work);
    }

    static HWY_INLINE void prefetch(const void* memory, size_t bytes)
    {
        for (size_t at = 0; at < bytes; at += 64)
            __builtin_prefetch(static_cast<const char*>(memory) + at);
    }

    HWY_NOINLINE void record(int ray, const Real* nodes, const Real* traces,
                             const std::vector<Vector>& areas, RayObservation& observation,
                             double* sums) const
    {
        const VelocityGrid& grid = setting_.grid;
        const size_t first = size_t(ray) * raySize, nodeCount = setting_.space.nodeCount();
        for (size_t p = 0; p < observation.probes.size(); ++p)
        {
            const RayObservation::Probe& probe = observation.probes[p];
            for (int k = 0; k < probe.shares.size(); ++k)
                for (size_t s = 0; s < raySize; ++s)
                    observation.rows[p * grid.size() + first + s] +=
                        probe.shares[k] * nodes[(probe.firstNode + k) * raySize + s] / scale_;
        }

        for (size_t i = 0; i < nodeCount * raySize && observation.whole; ++i)
            observation.whole[i / raySize * grid.size() + first + i % raySize] = nodes[i] / scale_;

        alignas(64) Real weights[raySize], flows[raySize];
        for (size_t s = 0; s < raySize; ++s)
        {
            weights[s] = Real(grid.weights()[first + s] / std::pow(theta_, 1.5));
            flows[s] = Real(weights[s] * grid.velocity(first + s).norm());
        }

        const typename Kernel::D d;
        const Vector direction = setting_.density * setting_.plan.direction(ray);
        for (size_t lane = 0; lane < raySize; lane += Kernel::lanes)
        {
            for (size_t point = 0; point < areas.size(); ++point)
                sums[nodeCount + point] +=
                    areas[point].dot(direction)
                    * hn::GetLane(hn::SumOfLanes(d, Kernel::load(flows, 0, lane)
                                                        * Kernel::load(traces, point, lane)));
            for (size_t node = 0; node < nodeCount && observation.entropyUnit > 0; ++node)
            {
                const auto f = hn::Max(Kernel::load(nodes, node, lane), Kernel::all(1e-30));
                const auto logarithm =
                    hn::Log(d, f * Kernel::all(1 / (scale_ * observation.entropyUnit)));
                sums[node] += setting_.density
                              * hn::GetLane(hn::SumOfLanes(d, Kernel::load(weights, 0, lane) * f
                                                                  * logarithm));
            }
        }
    }

    Setting setting_;
    double theta_, scale_; // the second is of f
    RayCells<Real> cells_;
    int raysInBlock_;
    RayProjection<Real> projection_;
    std::vector<AlignedVector<Real>> traces_; // for each thread
    size_t workSize_ = 0;
    double volumeUnit_ = 0;
    std::vector<Real> nodeVolumes_, densities_; // the second only with a body force
    std::optional<RayTurning> turning_;
    std::vector<AlignedVector<Real>> chains_;
    double timeRate_ = 0;
    const double* target_ = nullptr;
};

std::unique_ptr<RaySweep> newRaySweepOn(const RaySweep::Setting& setting, bool singlePrecision)
{
    if (singlePrecision) return std::make_unique<RaySweeper<float>>(setting);
    return std::make_unique<RaySweeper<double>>(setting);
}

} // namespace dgfs::HWY_NAMESPACE

HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace dgfs
{
HWY_EXPORT(newRaySweepOn);

std::unique_ptr<RaySweep> newRaySweep(const RaySweep::Setting& setting, bool singlePrecision)
{
    return HWY_DYNAMIC_DISPATCH(newRaySweepOn)(setting, singlePrecision);
}

} // namespace dgfs
#endif
