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
        if (face.patch >= 0 && gas.problem.patches[face.patch].kind == PatchKind::open)
            open_[mesh.cellRegions[face.owner]] = 1;
    gas.ranks.max(open_.data(), mesh.regionCount);

    const Eigen::MatrixXd grad = GradBasis::inHermite(gas.compact().basis());
    for (int a = 0; a < grad.rows(); ++a)
        for (int i = 0; i < grad.cols(); ++i)
            if (std::abs(grad(a, i)) > 1e-9) grad_.emplace_back(a, i * packetSize, grad(a, i));
}

// A Maxwellian has the norm that it has as a stored f, so that a run can pass its first residual to
// the other kind.
Metric StreamedIteration::metric() const
{
    const auto length = Eigen::Index(gas_.layout().packetLength());
    return {Eigen::VectorXd::Constant(Eigen::Index(next_.size()) / length,
                                      std::pow(4 * M_PI * gas_.resolution.referenceTheta, -1.5)),
            Eigen::VectorXd::Ones(length)};
}

void StreamedIteration::enter(const Stage& stage)
{
    gas_.setPrecision(stage.collision.mixedPrecision);
    damping_ = stage.damping;
    gas_.setCollisions(!stage.collisionless);
    if (!stage.correction)
        correction_.reset();
    else if (!correction_)
        correction_.emplace(gas_);
}

// The residual is the moments of Q(f) - c . grad f, which a change of a puts out of balance.
void StreamedIteration::takeProjections(Eigen::MatrixXd* residual)
{
    const MomentLayout& layout = gas_.layout();
    const CompactOperator& compact = gas_.compact();
    const HermiteBasis& basis = compact.basis();

#pragma omp parallel
    {
        const FlushDenormals flush;
        AlignedVector<double> first(layout.packetLength()), second(first.size()),
            third(first.size());

#pragma omp for schedule(static)
        for (std::size_t packet = 0; packet < layout.packets(); ++packet)
        {
            const FramePacket frames = gas_.framesOf(packet);
            gas_.sweep().projection(packet, first.data());
            basis.momentsToFrames(frames, first.data());
            compact.unweigh(first.data(), second.data());
            basis.momentsFromFrames(frames, second.data());
            layout.add(second.data(), packet, next_.data());
            if (!residual) continue;

            layout.load(next_.data(), packet, first.data());
            layout.load(gas_.state().data(), packet, second.data());
            double rates[packetSize], frequencies[packetSize];
            for (int lane = 0; lane < packetSize; ++lane)
            {
                const GasState& frame = gas_.frame(layout.cellOf(packet * packetSize + lane));
                const double rate = compact.rate(frame.theta);
                frequencies[lane] = rate * frame.density;
                rates[lane] = rate * second[lane];
            }
            for (std::size_t i = 0; i < first.size(); ++i) first[i] -= second[i];
            basis.momentsToFrames(frames, first.data());
            compact.weigh(first.data(), second.data());
            compact.relax(first.data(), third.data());
            for (std::size_t at = 0; at < first.size(); at += packetSize)
                for (int lane = 0; lane < packetSize; ++lane)
                    first[at + lane] =
                        frequencies[lane] * second[at + lane] + rates[lane] * third[at + lane];
            basis.momentsFromFrames(frames, first.data());

            for (auto node = Eigen::Index(packet * packetSize);
                 node < std::min(Eigen::Index((packet + 1) * packetSize), residual->cols()); ++node)
                for (const auto& [a, at, value] : grad_)
                    (*residual)(a, node) += value * first[at + node % packetSize];
        }
    }
}

// The sweep took the inflow of the iteration before.
void StreamedIteration::addBoundaryResidual(Eigen::MatrixXd& residual)
{
    GradBasis basis(gas_.grid());
    basis.setTests(correction_->model().testFrame());
    BoundaryRows& boundary = gas_.boundary();
    const Eigen::MatrixXd inflows = boundary.emitAndCompare(basis.tests(), basis.size());
    for (const int face : boundary.faces())
    {
        const int cell = gas_.problem.mesh.faces[face].owner;
        const FaceRule& rule = gas_.space.faceRule(face);
        for (int q = 0; q < rule.size() && boundary.lags(face); ++q)
        {
            const Eigen::RowVectorXd values = gas_.space.element(cell).valuesAt(rule.points[q]);
            for (int k = 0; k < values.size(); ++k)
                residual.col(Eigen::Index(gas_.space.firstNode(cell)) + k) +=
                    rule.areas[q] * values[k]
                    * inflows.col(Eigen::Index(boundary.firstRow(face)) + q);
        }
    }
}

void StreamedIteration::addCorrection(const Eigen::MatrixXd& moments, std::vector<double>& contents)
{
    const MomentLayout& layout = gas_.layout();
    const ElementSpace& space = gas_.space;
    const std::vector<GasState>& states = correction_->model().states();
    BoundaryRows& boundary = gas_.boundary();
    for (std::size_t node = 0; node < space.nodeCount() && !contents.empty(); ++node)
        contents[space.mesh().cellRegions[layout.cellOf(node)]] +=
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
                frames.set(int(node % packetSize), states[layout.cellOf(node)],
                           gas_.resolution.referenceTheta);
                for (const auto& [a, at, value] : grad_)
                    values[at + node % packetSize] += value * moments(a, Eigen::Index(node));
            }
            gas_.compact().basis().momentsFromFrames(frames, values.data());
            layout.add(values.data(), packet, next_.data());
        }

        GradBasis basis(gas_.grid());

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

            basis.setTrials(states[cell]);
            values.resize(rule.size() * gas_.grid().size());
            multiplyRows(atPoints.data(), basis.trials(), values.data(), rule.size(), basis.size(),
                         int(gas_.grid().size()));
            double* const rows = boundary.rowsOf(face);
            for (std::size_t i = 0; i < values.size(); ++i) rows[i] += values[i];
        }
    }
    boundary.emit();
}

// A steady state leaves the mass of a closed region open, so the start settles it.
void StreamedIteration::restoreContents(std::vector<double> contents)
{
    gas_.ranks.sum(contents.data(), int(contents.size()));
    std::vector<double> factors(contents.size(), 1);
    for (std::size_t region = 0; region < factors.size(); ++region)
        if (open_[region] == 0 && contents[region] > 0)
            factors[region] = gas_.contents()[region] / contents[region];

    const MomentLayout& layout = gas_.layout();

#pragma omp parallel for schedule(static)
    for (std::size_t packet = 0; packet < layout.packets(); ++packet)
    {
        for (int lane = 0; lane < packetSize; ++lane)
        {
            const double factor =
                factors[gas_.problem.mesh.cellRegions[layout.cellOf(packet * packetSize + lane)]];
            for (std::size_t at = lane; at < layout.packetLength(); at += packetSize)
                next_[packet * layout.packetLength() + at] *= factor;
        }
    }
    gas_.boundary().scale(factors);
}

void StreamedIteration::apply(float* change)
{
    BoundaryRows& boundary = gas_.boundary();
    if (gas_.problem.conditionsVary) boundary.emitFromOpenings();
    boundary.unpack(gas_.state().data() + gas_.layout().size());
    gas_.prepareSweep(next_.data());
    const bool anyClosed = std::count(open_.begin(), open_.end(), 0.0) > 0;
    std::vector<double> contents = gas_.sweep().sweep(boundary, gas_.resolution.sweeps, anyClosed);

    if (correction_ && correction_->ready())
    {
        Eigen::MatrixXd moments = Eigen::MatrixXd::Zero(correction_->model().moments(),
                                                        Eigen::Index(gas_.space.nodeCount()));
        takeProjections(&moments);
        correction_->system().integrate(moments);
        addBoundaryResidual(moments);
        if (correction_->solve(moments)) addCorrection(moments, contents);
    }
    else
    {
        takeProjections(nullptr);
        boundary.emit();
    }
    if (anyClosed) restoreContents(std::move(contents));
    boundary.pack(next_.data() + gas_.layout().size());

    AlignedVector<double>& state = gas_.changeState();

#pragma omp parallel for schedule(static)
    for (std::size_t i = 0; i < state.size(); ++i)
    {
        if (damping_ > 1) next_[i] = state[i] + (next_[i] - state[i]) / damping_;
        change[i] += float(next_[i] - state[i]);
    }
    state.swap(next_);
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
    const double error = streamedCompactError(gas_);
    selfCheck_ = compactFinding(error);
    const std::string doubt = compactDoubt(error, gas_.problem);
    return doubt.empty() ? std::vector<std::string>() : std::vector{doubt};
}

} // namespace dgfs
