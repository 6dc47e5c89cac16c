#include "solver/streamed/StreamedGas.H"

#include "simd/FlushDenormals.H"
#include "velocity/Maxwellian.H"

namespace dgfs
{

StreamedGas::StreamedGas(const Problem& given, Resolution chosen, const Communicator& communicator,
                         double time)
    : DiscreteGas(given, std::move(chosen), communicator, time),
      grid_(resolution.grid, problem.mesh.dimension),
      compact_(problem.gas.onlyKernel(), resolution.compact(), grid_.evenInZ()),
      layout_(space, compact_.basis(), resolution.referenceTheta, ranks), plan_(space, grid_),
      boundary_(space, problem.patches, conditions(), problem.conditionsVary, problem.gas, grid_,
                plan_, ranks),
      state_(layout_.size()
             + (boundary_.stateSize() + layout_.packetLength() - 1) / layout_.packetLength()
                   * layout_.packetLength()),
      frames_(space.cellCount())
{
    setPrecision(resolution.collision.mixedPrecision);

#pragma omp parallel
    {
        AlignedVector<double> moments;

#pragma omp for schedule(static)
        for (std::size_t packet = 0; packet < layout_.packets(); ++packet)
        {
            FramePacket frames;
            moments.assign(layout_.packetLength(), 0);
            for (int lane = 0; lane < packetSize; ++lane)
            {
                const GasState& initial =
                    problem.initialStates[layout_.cellOf(packet * packetSize + lane)];
                frames.set(lane, initial, resolution.referenceTheta);
                moments[lane] = initial.density;
            }
            compact_.basis().momentsFromFrames(frames, moments.data());
            layout_.add(moments.data(), packet, state_.data());
        }
    }
    startFromMoments();
}

// The boundary begins with the Maxwellians of the cells next to it.
void StreamedGas::startFromMoments()
{
    const Mesh& mesh = problem.mesh;
    const std::vector<Invariants> means = measureCellInvariants();
    contents_.assign(mesh.regionCount, 0);
    for (int cell = 0; cell < mesh.cellCount(); ++cell)
        contents_[mesh.cellRegions[cell]] += space.nodeVolumes(cell).sum() * means[cell][0];
    ranks.sum(contents_.data(), mesh.regionCount);

    const auto fillRow = [&](int cell, double* row)
    { Maxwellian(grid_, representable(grid_, stateOf(means[cell]))).fillRow(row); };

#pragma omp parallel for schedule(static)
    for (const int face : boundary_.faces())
    {
        double* const rows = boundary_.rowsOf(face);
        fillRow(mesh.faces[face].owner, rows);
        for (int q = 1; q < space.faceRule(face).size(); ++q)
            std::copy_n(rows, grid_.size(), rows + q * grid_.size());
    }
    boundary_.guessLaggedPoints(fillRow);
    boundary_.emitFromOpenings();
    boundary_.emit();
    boundary_.pack(changeState().data() + layout_.size());
}

AlignedVector<double>& StreamedGas::changeState()
{
    forgetMeasurements();
    observed_.reset();
    return state_;
}

void StreamedGas::setPrecision(bool single)
{
    if (sweep_ && single == single_) return;
    single_ = single;
    observed_.reset();
    sweep_.reset();
    sweep_ = newRaySweep({space, grid_, plan_, compact_.basis(), compact_.alpha(), compact_.beta(),
                          resolution.referenceDensity},
                         single);
}

FramePacket StreamedGas::framesOf(std::size_t packet) const
{
    FramePacket frames;
    for (int lane = 0; lane < packetSize; ++lane)
        frames.set(lane, frames_[layout_.cellOf(packet * packetSize + lane)],
                   resolution.referenceTheta);
    return frames;
}

void StreamedGas::coefficients(std::size_t packet, double* a, double* s) const
{
    std::array<GasState, packetSize> frames;
    for (int lane = 0; lane < packetSize; ++lane)
        frames[lane] = frames_[layout_.cellOf(packet * packetSize + lane)];
    layout_.load(state_.data(), packet, a);
    compact_.basis().momentsToFrames(framesOf(packet), a);
    compact_.source(frames, a, s);
}

void StreamedGas::prepareSweep(double* result)
{
    const std::vector<Invariants>& means = cellInvariants();

#pragma omp parallel
    {
        const FlushDenormals flush;

#pragma omp for schedule(static)
        for (int cell = 0; cell < space.cellCount(); ++cell)
        {
            // The mean of next to no gas is ragged, so its frame is drawn to the reference's.
            // It must be so smoothly, or the iteration stalls in the corners of a vacuum.
            GasState& frame = frames_[cell] = representable(grid_, stateOf(means[cell]));
            const double own = std::pow(std::max(means[cell][0], 0.0)
                                            / (5e-3 * resolution.referenceDensity),
                                        2),
                         share = own / (1 + own);
            frame.velocity *= share;
            frame.theta = share * frame.theta + (1 - share) * resolution.referenceTheta;

            // The iteration is stable while nu is above half the true frequency, at the densest
            // node too.
            frame.density = std::max(means[cell][0], 0.0);
            for (std::size_t node = space.firstNode(cell); node < space.firstNode(cell + 1); ++node)
                frame.density = std::max(
                    frame.density, 0.75 * std::abs(layout_.invariantsOf(state_.data(), node)[0]));
            sweep_->setFrame(cell, frame,
                             collides_ ? frame.density * compact_.rate(frame.theta) : 0);
        }

        AlignedVector<double> a(layout_.packetLength()), s(a.size());

#pragma omp for schedule(static)
        for (std::size_t packet = 0; packet < layout_.packets(); ++packet)
        {
            const FramePacket frames = framesOf(packet);
            coefficients(packet, a.data(), s.data());
            if (result)
            {
                a = s;
                compact_.basis().momentsFromFrames(frames, a.data());
                std::fill_n(result + packet * a.size(), a.size(), 0.0);
                layout_.add(a.data(), packet, result);
            }
            compact_.basis().polynomialFromFrames(frames, s.data());
            sweep_->setSource(packet, s.data());
        }
    }
}

void StreamedGas::observe(double unit, std::vector<CellPoint> points)
{
    if (observed_ && points.empty() && (unit == 0 || unit == observed_->entropyUnit)) return;

    const std::size_t asked = points.size() * grid_.size();
    telltales_.first = farFromEquilibrium(
        [&](int cell) { return layout_.momentsOf(state_.data(), space.firstNode(cell)); });
    points.insert(points.end(), telltales_.first.begin(), telltales_.first.end());
    RayObservation& observation = *(observed_ = RayObservation());
    observation.entropyUnit = unit;
    for (const CellPoint& point : points)
        observation.probes.push_back(
            {space.firstNode(point.cell), space.element(point.cell).valuesAt(point.position)});

    prepareSweep(nullptr);
    sweep_->observe(boundary_, observation);
    telltales_.second.assign(observation.rows.data() + asked,
                             observation.rows.data() + observation.rows.size());
    observation.rows.resize(asked);
}

const std::pair<std::vector<CellPoint>, AlignedVector<double>>& StreamedGas::telltales()
{
    observe(0);
    return telltales_;
}

std::vector<FaceResult> StreamedGas::measureBoundaryFluxes()
{
    std::vector<FaceResult> results(problem.mesh.faces.size());

#pragma omp parallel for schedule(static)
    for (const int face : boundary_.faces())
        if (!problem.patches[problem.mesh.faces[face].patch].coupled())
            results[face] = fluxesThrough(space.faceRule(face), grid_, boundary_.rowsOf(face),
                                          &conditions()[face]);
    return results;
}

std::vector<Moments> StreamedGas::nodeMoments()
{
    observe(0);
    std::vector<Moments> result(space.nodeCount());

#pragma omp parallel
    {
        AlignedVector<double> moments(layout_.packetLength());

#pragma omp for schedule(static)
        for (std::size_t packet = 0; packet < layout_.packets(); ++packet)
        {
            sweep_->projection(packet, moments.data());
            for (std::size_t node = packet * packetSize;
                 node < std::min((packet + 1) * packetSize, result.size()); ++node)
            {
                result[node] = compact_.basis().physicalMoments(
                    &moments[node % packetSize], packetSize, resolution.referenceTheta);
                result[node].entropy = observed_->entropies[node];
            }
        }
    }
    return result;
}

GasFields StreamedGas::fields(double unit)
{
    observe(unit);
    const std::vector<Moments> atNodes = nodeMoments();
    GasFields result{std::vector<Moments>(space.cellCount()), boundaryFluxes()};

#pragma omp parallel
    {
        AlignedVector<double> moments(layout_.packetLength());

#pragma omp for schedule(static) nowait
        for (int cell = 0; cell < space.cellCount(); ++cell)
        {
            const std::size_t first = space.firstNode(cell), end = space.firstNode(cell + 1);
            if (const std::optional<Moments> mean =
                    meanOf({atNodes.data() + first, atNodes.data() + end}, space.nodeVolumes(cell)))
            {
                result.cells[cell] = *mean;
                continue;
            }

            std::vector<double> sums(compact_.basis().size());
            for (std::size_t node = first; node < end; ++node)
            {
                sweep_->projection(node / packetSize, moments.data());
                for (std::size_t i = 0; i < sums.size(); ++i)
                    sums[i] += space.volume(node) / space.nodeVolumes(cell).sum()
                               * moments[i * packetSize + node % packetSize];
            }
            result.cells[cell] =
                compact_.basis().physicalMoments(sums.data(), 1, resolution.referenceTheta);
        }

#pragma omp for schedule(dynamic, 64)
        for (int face = 0; face < int(result.faces.size()); ++face)
        {
            const int patch = problem.mesh.faces[face].patch;
            if (patch >= 0 && !problem.patches[patch].coupled())
                result.faces[face].gas =
                    meanMomentsOn(space.faceRule(face), grid_, boundary_.rowsOf(face), unit);
            else
                for (int point = space.firstPoint(face); point < space.firstPoint(face + 1);
                     ++point)
                    result.faces[face].flux[0] += observed_->pointFlows[point];
        }
    }
    return result;
}

AlignedVector<double> StreamedGas::distributionAt(const std::vector<CellPoint>& points)
{
    if (points.empty()) return {};
    observe(0, points);
    return std::move(observed_->rows);
}

// What the meaning of the state's numbers depends on.
std::vector<double> StreamedGas::stateLayout() const
{
    const SphericalSettings& grid = resolution.grid.spherical;
    double cells = 0, faces = 0;
    for (int cell = 0; cell < space.cellCount(); ++cell)
        cells += (cell + 1) * genericHeight(space.element(cell).nodes()[0]);
    for (const int face : boundary_.faces()) faces += boundary_.lags(face) ? face + 1 : 0;
    return {double(resolution.degree),
            double(resolution.momentDegree),
            double(grid.polarAngles),
            double(grid.azimuths),
            double(grid.speeds),
            grid.theta,
            double(grid_.size()),
            double(ranks.size()),
            double(boundary_.stateSize()),
            cells,
            faces};
}

void StreamedGas::save(const std::string& path, const CheckpointHeader& header,
                       const std::vector<CellFields>& fields, const CaseAxes& axes)
{
    observe(0);
    AlignedVector<double> moments(layout_.packetLength());
    const auto ofNode = [&](int /*component*/, std::size_t node, double* row)
    {
        if (node % packetSize == 0) sweep_->projection(node / packetSize, moments.data());
        for (int i = 0; i < compact_.basis().size(); ++i)
            row[i] = moments[std::size_t(i) * packetSize + node % packetSize];
    };
    writeCheckpoint(path, header, fields, axes, space,
                    {compact_.basis(), {resolution.referenceTheta}, ofNode, stateLayout(), state_});
}

bool StreamedGas::restore(const CheckpointReader& checkpoint, const CaseAxes& axes)
{
    const std::size_t size = compact_.basis().size();
    AlignedVector<double> stored(space.nodeCount() * size);
    checkpoint.read(0, axes, space, compact_.basis(), resolution.referenceTheta, stored.data());
    for (std::size_t node = 0; node < space.nodeCount(); ++node)
        layout_.setNode(&stored[node * size], node, state_.data());
    startFromMoments();

    stored.resize(state_.size());
    const bool same = ranks.maxOf(checkpoint.readState(stateLayout(), stored) ? 0 : 1) == 0;
    if (same) changeState() = stored;

    // Sweeps bring the boundary in line with the moments, and a stored state needs only one.
    prepareSweep(nullptr);
    for (int pass = 0; pass < (same ? 1 : 3); ++pass)
    {
        if (same) boundary_.unpack(state_.data() + layout_.size());
        sweep_->sweep(boundary_, resolution.sweeps, false);
        boundary_.emit();
    }
    if (!same) boundary_.pack(changeState().data() + layout_.size());
    return same;
}

} // namespace dgfs
