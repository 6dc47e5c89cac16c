// A gas that never stores f. Its state is the moments of the compact operator's M psi' a at each
// node, and what the boundaries emit. One sweep gives f from those, and so all else that is
// measured.
//
// Each cell is the frame of its nodes. Its invariants are those of M psi' a, which are near those
// of f.

#pragma once

#include "collision/compact/CompactOperator.H"
#include "solver/discrete/DiscreteGas.H"
#include "solver/streamed/MomentLayout.H"
#include "transport/rays/RaySweep.H"

namespace dgfs
{

class StreamedGas : public DiscreteGas
{
public:
    // The problem and the ranks must outlive it. It starts in the problem's initial state.
    StreamedGas(const Problem& problem, Resolution resolution, const Communicator& ranks,
                double time);

    // The moments, and then the boundary's part; a whole number of packets long.
    const AlignedVector<double>& state() const { return state_; }

    // Call it anew for each change, as it drops what was measured before.
    AlignedVector<double>& changeState();

    const MomentLayout& layout() const { return layout_; }

    const CompactOperator& compact() const { return compact_; }

    BoundaryRows& boundary() { return boundary_; }

    RaySweep& sweep() { return *sweep_; }

    void setPrecision(bool single);

    void setCollisions(bool on) { collides_ = on; }

    // Fits the frames to the state, and gives the sweep its source. If there is a result, the
    // moments of M psi' s go there, as in the state.
    void prepareSweep(double* result);

    // After that: a cell's frame, with the density of its nu; and those of a packet.
    const GasState& frame(int cell) const { return frames_[cell]; }

    FramePacket framesOf(std::size_t packet) const;

    // Also after that: a and s of a packet.
    void coefficients(std::size_t packet, double* a, double* s) const;

    // The molecules that each region of the whole mesh began with.
    const std::vector<double>& contents() const { return contents_; }

    // A few nodes that are far from equilibrium, and f at them. Each look at f takes these along.
    const std::pair<std::vector<CellPoint>, AlignedVector<double>>& telltales();

    GasFields fields(double unit) override;
    std::vector<Moments> nodeMoments() override;
    AlignedVector<double> distributionAt(const std::vector<CellPoint>& points) override;

    const VelocityGrid& grid() const override { return grid_; }

    bool restore(const CheckpointReader& checkpoint, const CaseAxes& axes) override;
    void save(const std::string& path, const CheckpointHeader& header,
              const std::vector<CellFields>& fields, const CaseAxes& axes) override;

    std::size_t bytesSent() const override { return boundary_.bytesSent(); }

private:
    std::vector<Invariants> measureCellInvariants() override
    {
        return layout_.cellMeans(state_.data());
    }

    std::vector<FaceResult> measureBoundaryFluxes() override;

    void startFromMoments();
    void observe(double unit, std::vector<CellPoint> points = {});
    std::vector<double> stateLayout() const;

    const VelocityGrid grid_;
    const CompactOperator compact_;
    const MomentLayout layout_;
    const RayPlan plan_;
    BoundaryRows boundary_;
    std::unique_ptr<RaySweep> sweep_;
    bool single_ = false, collides_ = true;
    AlignedVector<double> state_;
    std::vector<GasState> frames_;
    std::vector<double> contents_;
    std::pair<std::vector<CellPoint>, AlignedVector<double>> telltales_;
    std::optional<RayObservation> observed_; // the sweep then holds the moments of f
};

} // namespace dgfs
