// The work of transport on one cell, for a range of velocities, with the velocities in the SIMD
// lanes.
#pragma once

#include "transport/grid/CellOperators.H"
#include "velocity/VelocityGrid.H"

namespace dgfs
{

struct UpwindData
{
    const VelocityGrid& grid;
    const std::vector<CellOperators>& cells;
    const double* traces; // a row for each point of each face that has no neighbour on this rank
};

struct SweptRows
{
    const double* nu; // a row for each cell; the others have one for each node
    const double* source;
    double* f;
};

// Solves (nu + c . grad) f = source on the cell, with the inflow as it stands in f and the traces.
// Meanwhile it fetches the rows of the cell that comes next, if there is one.
void sweepCell(const UpwindData& data, int cell, VelocityRange range, const SweptRows& rows,
               int next);

// rate -= c . grad f
void addStreaming(const UpwindData& data, int cell, VelocityRange range, const double* f,
                  double* rate);

} // namespace dgfs
