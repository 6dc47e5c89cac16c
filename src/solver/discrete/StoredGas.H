// A gas whose distribution function is stored, at every node and for every velocity.

#pragma once

#include "gas/Distribution.H"
#include "solver/discrete/DiscreteGas.H"
#include "transport/Transport.H"

namespace dgfs
{

class StoredGas : public DiscreteGas
{
public:
    // The problem and the ranks must outlive it. f starts as the problem's initial state.
    StoredGas(const Problem& problem, Resolution resolution, const Communicator& ranks,
              double time);

    const Distribution& f() const { return f_; }

    // Call it anew for each change, as it drops what was measured before.
    Distribution& changeF();

    Transport& transport() { return transport_; }

    const Transport& transport() const { return transport_; }

    // Begins a use of the transport, with f as it is.
    void startExchange(bool beforeSweep = false);

    void fillInitialState();

    // From a gas of a lower degree on the same mesh and grid. This keeps every total.
    void copyFrom(const StoredGas& coarse);

    // The mean of one cell. Leaves its mean of f in the row.
    Invariants invariantsOf(int cell, double* row) const;

    GasFields fields(double unit) override;
    std::vector<Moments> nodeMoments() override;
    AlignedVector<double> distributionAt(const std::vector<CellPoint>& points) override;

    const VelocityGrid& grid() const override { return f_.only().grid(); }

    bool restore(const CheckpointReader& checkpoint, const CaseAxes& axes) override;
    void save(const std::string& path, const CheckpointHeader& header,
              const std::vector<CellFields>& fields, const CaseAxes& axes) override;

    std::size_t bytesSent() const override { return transport_.bytesSent(); }

    // What an implicit scheme keeps of the step before. Only that of second order saves it.
    struct PreviousStep
    {
        double length = 0;
        AlignedVector<double> f;
    } previous;

private:
    std::vector<Invariants> measureCellInvariants() override;

    std::vector<FaceResult> measureBoundaryFluxes() override { return measureFaces(std::nullopt); }

    // With a unit for f, all of every face.
    std::vector<FaceResult> measureFaces(std::optional<double> unit);

    Distribution f_;
    Transport transport_;
};

} // namespace dgfs
