// One rank's distribution function in an HDF5 file. docs/restart.md gives the format.
// The file is in the axes of the case, with the whole velocity grid in tensor order, so that
// nothing of the solver's own layout outlives a run.
#pragma once

#include "element/ElementSpace.H"
#include "velocity/CaseAxes.H"
#include "velocity/VelocityGrid.H"

namespace dgfs
{

constexpr int checkpointFormat = 1;

struct CheckpointHeader
{
    double time = 0, molecularMass = 0, firstResidual = 0;
    std::int64_t meshCells = 0; // of all ranks
    int fieldDigits = 0;        // with which the fields beside it were written
    std::vector<double> survey;
};

// p, T and U of a cell, as they went to the fields.
using CellFields = std::array<double, 5>;

// The file appears under its name only when it is whole.
void writeCheckpoint(const std::string& path, const CheckpointHeader& header,
                     const std::vector<CellFields>& fields, const CaseAxes& axes,
                     const ElementSpace& space, const VelocityGrid& grid, const double* f);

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
    bool read(const CaseAxes& axes, const ElementSpace& space, const VelocityGrid& grid,
              double* f) const;

private:
    struct Location
    {
        int file = -1;
        std::size_t firstNode = 0, nodeCount = 0;
    };

    void index(int number, const std::vector<Vector>& centres, const std::vector<double>& sizes);

    std::vector<std::string> paths_;
    CheckpointHeader header_;
    int degree_ = 0;
    VelocityGridSettings grid_; // in the axes of the case
    std::vector<Location> locations_;
    std::vector<CellFields> fields_;
};

} // namespace dgfs
