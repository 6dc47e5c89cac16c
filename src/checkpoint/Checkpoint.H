// One rank's distribution function in an HDF5 file. docs/restart.md gives the format.
// The file is in the axes of the case, with the whole velocity grid in tensor order, so that
// nothing of the solver's own layout outlives a run.
#pragma once

#include "element/ElementSpace.H"
#include "velocity/CaseAxes.H"
#include "velocity/HermiteBasis.H"

#include <functional>

namespace dgfs
{

constexpr int checkpointFormat = 2;

struct CheckpointHeader
{
    double time = 0, molecularMass = 0, firstResidual = 0;
    std::int64_t meshCells = 0; // of all ranks
    int fieldDigits = 0;        // with which the fields beside it were written
    std::vector<double> survey;

    // If f of the step before is stored too, for a scheme that needs both: the length of that step.
    double previousStep = 0;
};

// p, T and U of a cell, as they went to the fields.
using CellFields = std::array<double, 5>;

// The file appears under its name only when it is whole.
void writeCheckpoint(const std::string& path, const CheckpointHeader& header,
                     const std::vector<CellFields>& fields, const CaseAxes& axes,
                     const ElementSpace& space, const VelocityGrid& grid, const double* f,
                     const double* previous = nullptr);

// What a gas that does not store f has in its place.
struct CheckpointMoments
{
    const HermiteBasis& basis;
    double theta; // of their frame, which is at rest
    std::function<void(std::size_t node, double* moments)> ofNode; // called for one after another

    // The iteration's own state, which only a run with the same layout can use.
    std::vector<double> layout;
    const AlignedVector<double>& state;
};

void writeCheckpoint(const std::string& path, const CheckpointHeader& header,
                     const std::vector<CellFields>& fields, const CaseAxes& axes,
                     const ElementSpace& space, const CheckpointMoments& moments);

class Hdf5File;

// Finds this rank's cells, by their centres, in the files of any number of ranks.
class CheckpointReader
{
public:
    // Throws if a file is damaged or of a later format. The centres are in the axes of the case,
    // and zero along its empty directions; the sizes are the cells' least widths.
    CheckpointReader(std::vector<std::string> paths, const std::vector<Vector>& centres,
                     const std::vector<double>& sizes);

    bool coversMesh() const;

    const CheckpointHeader& header() const { return header_; }

    const std::vector<CellFields>& fields() const { return fields_; }

    // Projects on another degree or grid if it has to. Returns whether f came back unchanged.
    bool read(const CaseAxes& axes, const ElementSpace& space, const VelocityGrid& grid, double* f,
              bool ofPreviousStep = false) const;

    // The same for moments in a frame at rest, one row for each node.
    void read(const CaseAxes& axes, const ElementSpace& space, const HermiteBasis& basis,
              double theta, double* moments) const;

    // Returns whether there is a state of this layout.
    bool readState(const std::vector<double>& layout, AlignedVector<double>& state) const;

private:
    using Convert = std::function<void(const double* stored, double* row)>;

    // Turns what each node has stored into a row of this length, and carries those to the space's
    // own nodes. Returns whether they were the same nodes.
    bool readNodes(const std::string& dataset, const CaseAxes& axes, const ElementSpace& space,
                   std::size_t length, const Convert& convert, double* rows) const;
    VelocityGrid storedGrid(const CaseAxes& axes, std::vector<int>& sources) const;
    Eigen::VectorXd storedMoments(const CaseAxes& axes, const HermiteBasis& basis,
                                  const double* stored) const;
    void readShape(const Hdf5File& file);

    struct Location
    {
        int file = -1;
        std::size_t firstNode = 0, nodeCount = 0;
    };

    void index(int number, const std::vector<Vector>& centres, const std::vector<double>& sizes);

    std::vector<std::string> paths_;
    CheckpointHeader header_;
    int degree_ = 0;
    VelocityGridSettings grid_;                // in the axes of the case
    std::vector<HermiteBasis::Powers> powers_; // likewise; none if f is stored
    int momentDegree_ = 0;
    double momentTheta_ = 0;
    std::vector<std::size_t> shape_; // of what a node stores
    std::vector<Location> locations_;
    std::vector<CellFields> fields_;
};

} // namespace dgfs
