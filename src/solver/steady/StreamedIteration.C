#include "solver/steady/StreamedIteration.H"

#include "simd/FlushDenormals.H"
#include "simd/RowKernels.H"
#include "solver/results/CompactCheck.H"
#include "solver/steady/SafeShare.H"

namespace dgfs
{

StreamedIteration::StreamedIteration(StreamedGas& gas)
    : gas_(gas), open_(gas.problem.mesh.regionCount), next_(gas.state().size())
{
    const Mesh& mesh = gas.problem.mesh;
    for (const Face& face : mesh.faces)
        if (face.patch >= 0 && gas.problem.patches[face.patch].leaks())
            open_[mesh.cellRegions[face.owner]] = 1;
    gas.ranks.max(open_.data(), mesh.regionCount);

    const Eigen::MatrixXd grad = GradBasis::inHermite(gas.collisions().basis());
    for (int a = 0; a < grad.rows(); ++a)
        for (int i = 0; i < grad.cols(); ++i)
            if (std::abs(grad(a, i)) > 1e-9) grad_.emplace_back(a, i * packetSize, grad(a, i));
}

// A Maxwellian has the norm that it has as a stored f, so that a run can pass its first residual to
// the other kind.
Metric StreamedIteration::metric() const
{
    const auto length = Eigen::Index(gas_.parts()[0].layout.packetLength());
    const double theta = gas_.resolution.referenceTheta;
    Metric metric{Eigen::VectorXd(Eigen::Index(next_.size()) / length),
                  Eigen::VectorXd::Ones(length)};
    int component = 0;
    for (const StreamedComponent& part : gas_.parts())
        metric.rowWeights
            .segment(Eigen::Index(part.first) / length, Eigen::Index(part.size()) / length)
            .setConstant(std::pow(gas_.problem.gas.weight(component++, theta), 2)
                         * std::pow(4 * M_PI * theta, -1.5));
    return metric;
}

void StreamedIteration::enter(const Stage& stage)
{
    for (StreamedComponent& part : gas_.parts()) part.setPrecision(stage.collision.mixedPrecision);
    damping_ = stage.damping();
    pseudoRate_ = stage.pseudoRate();
    gas_.setCollisions(!stage.collisionless);
    if (!stage.correction)
        correction_.reset();
    else if (!correction_)
        correction_.emplace(gas_);
}

// The moments of Q(f) - c . grad f, which the change of a has put out of balance: nu G times the
// change of s. They are left in the changes of `after`, in the cells' frames.
void StreamedIteration::findImbalance(std::size_t packet, MixturePackets& before,
                                      MixturePackets& after) const
{
    const MixtureOperator& collisions = gas_.collisions();
    gas_.load(gas_.state().data(), packet, before);
    gas_.load(next_.data(), packet, after);
    const bool linearised = collisions.gas().simple();
    if (!linearised)
    {
        collisions.makeSources(before);
        collisions.makeSources(after);
    }

    for (int c = 0; c < collisions.gas().componentCount(); ++c)
    {
        const CompactOperator& compact = collisions.of(c);
        Lanes rates{};
        for (int lane = 0; lane < packetSize; ++lane)
            rates[lane] = compact.rate(after.frames[c][lane].theta);

        AlignedVector<double>&difference = after.a[c], &result = after.changes[c];
        for (std::size_t i = 0; i < result.size(); ++i)
            difference[i] =
                linearised ? difference[i] - before.a[c][i] : result[i] - before.changes[c][i];
        compact.weigh(difference.data(), result.data());
        for (std::size_t i = 0; i < result.size(); ++i)
            result[i] *= rates[i % packetSize] * after.frames[c][i % packetSize].density;
        if (!linearised) continue;

        // One species alone has a linear form, which costs less.
        compact.relax(difference.data(), before.changes[c].data());
        for (std::size_t i = 0; i < result.size(); ++i)
            result[i] += rates[i % packetSize] * before.a[c][i % packetSize] * before.changes[c][i];
    }
}

void StreamedIteration::takeProjections(Eigen::MatrixXd* residual)
{
    std::deque<StreamedComponent>& parts = gas_.parts();
    const HermiteBasis& basis = gas_.collisions().basis();
    const int each = GradBasis::sizeOn(gas_.grid());
#pragma omp parallel
    {
        const FlushDenormals flush;
        MixturePackets before(gas_.problem.gas, basis), after = before;
#pragma omp for schedule(static)
        for (std::size_t packet = 0; packet < parts[0].layout.packets(); ++packet)
        {
            for (StreamedComponent& part : parts)
            {
                const FramePacket frames = part.framesOf(packet);
                double *const first = before.a[0].data(), *const second = after.a[0].data();
                part.sweep().projection(packet, first);
                basis.momentsToFrames(frames, first);
                part.compact.unweigh(first, second);
                basis.momentsFromFrames(frames, second);
                part.layout.add(second, packet, &next_[part.first]);
            }
            if (!residual) continue;

            findImbalance(packet, before, after);
            for (int c = 0; c < int(parts.size()); ++c)
            {
                basis.momentsFromFrames(parts[c].framesOf(packet), after.changes[c].data());
                for (auto node = Eigen::Index(packet * packetSize);
                     node < std::min(Eigen::Index((packet + 1) * packetSize), residual->cols());
                     ++node)
                    for (const auto& [a, at, value] : grad_)
                        (*residual)(c * each + a, node) +=
                            value * after.changes[c][at + node % packetSize];
            }
        }
    }
}

// The sweep took the inflow of the iteration before.
void StreamedIteration::addBoundaryResidual(int component, Eigen::MatrixXd& residual)
{
    const PhaseTimer timer(Phase::correction);
    GradBasis basis(gas_.grid(component));
    basis.setTests(correction_->model().testFrame(component));
    BoundaryRows& boundary = gas_.parts()[component].boundary;
    const Eigen::MatrixXd inflows = boundary.emitAndCompare(basis.tests(), basis.size());
    for (const int face : boundary.faces())
    {
        const int cell = gas_.problem.mesh.faces[face].owner;
        const FaceRule& rule = gas_.space.faceRule(face);
        for (int q = 0; q < rule.size() && boundary.lags(face); ++q)
        {
            const Eigen::RowVectorXd values = gas_.space.element(cell).valuesAt(rule.points[q]);
            for (int k = 0; k < values.size(); ++k)
                residual.col(Eigen::Index(gas_.space.firstNode(cell)) + k)
                    .segment(Eigen::Index(component) * basis.size(), basis.size()) +=
                    rule.areas[q] * values[k]
                    * inflows.col(Eigen::Index(boundary.firstRow(face)) + q);
        }
    }
}

// The moments are the component's own.
void StreamedIteration::addCorrection(int component, const Eigen::MatrixXd& moments,
                                      Contents& contents)
{
    const PhaseTimer timer(Phase::correction);
    StreamedComponent& part = gas_.parts()[component];
    const MomentLayout& layout = part.layout;
    const ElementSpace& space = gas_.space;
    const MomentModel& model = correction_->model();
    BoundaryRows& boundary = part.boundary;
    for (std::size_t node = 0; node < space.nodeCount() && !contents[component].empty(); ++node)
        contents[component][space.mesh().cellRegions[layout.cellOf(node)]] +=
            space.volume(node) * moments(0, Eigen::Index(node));

#pragma omp parallel
    {
        AlignedVector<double> values;

#pragma omp for schedule(static) nowait
        for (std::size_t packet = 0; packet < layout.packets(); ++packet)
        {
            FramePacket frames;
            values.assign(layout.packetLength(), 0);
            for (std::size_t node = packet * packetSize;
                 node < std::min((packet + 1) * packetSize, space.nodeCount()); ++node)
            {
                frames.set(int(node % packetSize), model.stateOf(component, layout.cellOf(node)),
                           part.theta);
                for (const auto& [a, at, value] : grad_)
                    values[at + node % packetSize] += value * moments(a, Eigen::Index(node));
            }
            part.compact.basis().momentsFromFrames(frames, values.data());
            layout.add(values.data(), packet, &next_[part.first]);
        }

        GradBasis basis(part.grid);

#pragma omp for schedule(dynamic, 16)
        for (const int face : boundary.faces())
        {
            if (!boundary.lags(face)) continue;
            const int cell = space.mesh().faces[face].owner;
            const FaceRule& rule = space.faceRule(face);
            Eigen::MatrixXd atPoints = Eigen::MatrixXd::Zero(moments.rows(), rule.size());
            for (int q = 0; q < rule.size(); ++q)
            {
                const Eigen::RowVectorXd shares = space.element(cell).valuesAt(rule.points[q]);
                for (int k = 0; k < shares.size(); ++k)
                    atPoints.col(q) +=
                        shares[k] * moments.col(Eigen::Index(space.firstNode(cell)) + k);
            }

            basis.setTrials(model.stateOf(component, cell));
            values.resize(rule.size() * gas_.grid().size());
            multiplyRows(atPoints.data(), basis.trials(), values.data(), rule.size(), basis.size(),
                         int(gas_.grid().size()));
            double* const rows = boundary.rowsOf(face);
            for (std::size_t i = 0; i < values.size(); ++i) rows[i] += values[i];
        }
    }
}

void StreamedIteration::emit()
{
    gas_.followState(next_.data());
    for (StreamedComponent& part : gas_.parts()) part.boundary.emit();
}

// A steady state leaves the mass of each species in a closed region open, so the start settles it.
void StreamedIteration::restoreContents(Contents contents)
{
    const Gas& gas = gas_.problem.gas;
    for (int s = 0; s < gas.speciesCount(); ++s)
        gas_.ranks.sum(contents[s].data(), int(contents[s].size()));
    for (int c = 0; c < gas.componentCount(); ++c)
    {
        const int s = gas.speciesOf(c);
        std::vector<double> factors(open_.size(), 1);
        for (std::size_t region = 0; region < factors.size(); ++region)
            if (open_[region] == 0 && contents[s][region] > 0)
                factors[region] = gas_.contents(s)[region] / contents[s][region];

        StreamedComponent& part = gas_.parts()[c];
        const MomentLayout& layout = part.layout;
#pragma omp parallel for schedule(static)
        for (std::size_t packet = 0; packet < layout.packets(); ++packet)
        {
            for (int lane = 0; lane < packetSize; ++lane)
            {
                const double factor =
                    factors[gas_.problem.mesh
                                .cellRegions[layout.cellOf(packet * packetSize + lane)]];
                for (std::size_t at = lane; at < layout.packetLength(); at += packetSize)
                    next_[part.first + packet * layout.packetLength() + at] *= factor;
            }
        }
        part.boundary.scale(factors);
    }
}

Restraint StreamedIteration::apply(float* change)
{
    const PhaseTimer timer(Phase::transport);
    std::deque<StreamedComponent>& parts = gas_.parts();
    const bool anyClosed = std::count(open_.begin(), open_.end(), 0.0) > 0;
    gas_.prepareSweep(next_.data());
    Contents contents;
    for (StreamedComponent& part : parts)
    {
        if (gas_.problem.conditionsVary) part.boundary.emitFromOpenings();
        part.boundary.unpack(&gas_.state()[part.first] + part.layout.size());
        contents.push_back(part.sweep().sweep(part.boundary, gas_.resolution.sweeps, anyClosed));
    }

    Restraint restraint;
    if (correction_ && correction_->ready())
    {
        const int each = GradBasis::sizeOn(gas_.grid());
        Eigen::MatrixXd moments = Eigen::MatrixXd::Zero(correction_->model().moments(),
                                                        Eigen::Index(gas_.space.nodeCount()));
        takeProjections(&moments);
        correction_->system().integrate(moments);
        gas_.followState(next_.data());
        for (int c = 0; c < int(parts.size()); ++c) addBoundaryResidual(c, moments);
        restraint = correction_->solve(moments);
        if (restraint.share > 0)
        {
            for (int c = 0; c < int(parts.size()); ++c)
                addCorrection(c, moments.middleRows(Eigen::Index(c) * each, each), contents);
            emit();
        }
    }
    else
    {
        takeProjections(nullptr);
        emit();
    }
    if (anyClosed) restoreContents(std::move(contents));
    for (StreamedComponent& part : parts) part.boundary.pack(part.boundaryIn(next_.data()));

    AlignedVector<double>& state = gas_.changeState();

#pragma omp parallel for schedule(static)
    for (std::size_t i = 0; i < state.size(); ++i)
    {
        if (damping_ > 1) next_[i] = state[i] + (next_[i] - state[i]) / damping_;
        change[i] += float(next_[i] - state[i]);
    }

    state.swap(next_);
    return restraint;
}

void StreamedIteration::move(float* step)
{
    const std::vector<Invariants> before = gas_.cellInvariants();
    AlignedVector<double>& state = gas_.changeState();

#pragma omp parallel for schedule(static)
    for (std::size_t i = 0; i < state.size(); ++i) state[i] += step[i];

    const double share = safeShare(before, gas_.cellInvariants(), gas_.ranks);
    if (share == 1) return;
    gas_.changeState();

#pragma omp parallel for schedule(static)
    for (std::size_t i = 0; i < state.size(); ++i)
    {
        state[i] += (share - 1) * step[i];
        step[i] *= float(share);
    }
}

std::vector<std::string> StreamedIteration::warnings()
{
    const CompactError error = streamedCompactError(gas_);
    selfCheck_ = compactFinding(error);
    const std::string doubt = compactDoubt(error, gas_);
    return doubt.empty() ? std::vector<std::string>() : std::vector{doubt};
}

} // namespace dgfs
