// A quadrature over all lines that join two outer faces. Each line carries molecules both ways, so
// a gas in equilibrium stays so, and what one face loses another gains.
//
// Each face starts lines of its own, evenly spread by a lattice, and densely in the directions that
// matter. A line's weight allows for both faces that could have started it (Veach and Guibas 1995).
// The weights are then fitted, so that each face's lines have its exact area, pressure and density.

#pragma once

#include "transport/flights/FlightPaths.H"

namespace dgfs
{

class FlightLines
{
public:
    struct Line
    {
        std::array<FlightEnd, 2> ends; // it was started at the first
        float weight;                  // an area times a solid angle, times the cosine
        int number;                    // among those started at that face
        std::array<std::uint16_t, 2> bins;
        bool straight; // it has one leg
    };

    // A face's directions are divided into rings, with these squared cosines at their edges, and
    // each ring into equal bins. The narrow rings are for beams along the normal, and for long
    // ducts.
    static constexpr std::array edges{1.0,  0.9997, 0.997, 0.985, 0.95, 0.89, 0.8,  0.7,
                                      0.6,  0.5,    0.4,   0.3,   0.2,  0.12, 0.06, 0.025,
                                      8e-3, 2e-3,   3e-4,  3e-5,  1e-6, 0.0};
    static constexpr int rings = edges.size() - 1, sectors = 16, bins = rings * sectors;

    // The share of a diffuse flux that a bin has.
    static double widthOf(int bin)
    {
        return (edges[bin / sectors] - edges[bin / sectors + 1]) / sectors;
    }

    // A column has the lines to start in each bin of an outer face, and need not be whole numbers.
    // Each rank takes a share of them. The first two must outlive it. Every rank must call it.
    FlightLines(const FlightPaths& paths, const std::vector<double>& mirrored,
                Eigen::MatrixXf counts, int seed, const Communicator& ranks);

    const std::vector<Line>& lines() const { return lines_; }

    const Eigen::MatrixXf& counts() const { return counts_; }

    // From which FlightPaths::follow finds a line again.
    FlightPaths::Start startOf(const Line& line) const
    {
        return start(line.ends[0].face, line.number).first;
    }

    // Of a line's weight, that the lines from one of its ends make up: the power heuristic.
    double shareOf(const Line& line, int end) const
    {
        return 1 / (1 + std::pow(densityAt(line, 1 - end) / densityAt(line, end), 2));
    }

    // Into the gas, from the place within a bin: across its ring, and round the normal.
    static Vector directionOf(const FlightMesh::Facet& facet, int bin, double across, double round);

    // Stands for 1 / cosine, which turns a flux into a density. It has the same mean, and no pole.
    static double overCosine(double cosine) { return cosine < 0.1 ? 20 : 1 / cosine; }

private:
    std::pair<FlightPaths::Start, int> start(int face, int number) const; // and its facet
    double densityAt(const Line& line, int end) const;
    void trace(const Communicator& ranks);
    void fitWeights(const Communicator& ranks);

    const FlightPaths& paths_;
    const std::vector<double>& mirrored_;
    Eigen::MatrixXf counts_, sums_; // the second is over the bins so far, and ends at 1
    std::vector<int> totals_;
    int seed_;
    std::vector<Line> lines_;
};

} // namespace dgfs
