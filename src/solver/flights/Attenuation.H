// The molecules of one line on their way through the cells, in both senses.

#pragma once

#include "transport/flights/FaceEmission.H"

namespace dgfs
{

// A molecule collides at nu = rate sqrt(alpha + beta x^2), with x its velocity in the cell's frame.
struct Frequencies
{
    struct Cell
    {
        Vector velocity;
        double theta, rate;
    };

    // Without the rate.
    template <class Values>
    Values of(int cell, const Vector& direction, const Values& speeds) const
    {
        const Cell& own = cells[cell];
        const double slope = beta / own.theta;
        return (alpha + slope * own.velocity.squaredNorm()
                + slope * speeds * (speeds - 2 * own.velocity.dot(direction)))
            .sqrt();
    }

    std::vector<Cell> cells; // of the undivided mesh
    double alpha, beta;
};

// The legs and chords of some lines, one after another.
struct Tracks
{
    struct Track
    {
        std::size_t line, firstLeg, firstChord;
    };

    // Unless it is `cut`, each leg is one chord, whose cell means nothing.
    void add(const FlightPaths& paths, const FlightPaths::Start& start,
             const std::vector<double>& mirrored, std::size_t line, bool cut = true);

    // One whose ends alone count.
    void addBare(std::size_t line)
    {
        tracks.back().line = line;
        tracks.push_back({0, legs.size(), chords.size()});
    }

    std::size_t size() const { return tracks.size() - 1; }

    std::vector<Track> tracks{{0, 0, 0}}; // the last only ends the one before
    std::vector<FlightLeg> legs;
    std::vector<FlightChord> chords;
    std::vector<unsigned> endChords; // of each leg
};

class Passage
{
public:
    using Pair = std::array<SpeedFluxes::Values, 2>; // from the first end, and from the second

    struct Step
    {
        FlightChord chord;
        std::size_t leg;
        bool endsLeg;
        double length;
        Vector position, direction; // at its middle
        Pair mean, frequency;       // the first is the mean flux along the chord
        Pair atEnd;                 // the flux there
    };

    // Without frequencies, no molecule is lost.
    void carry(const FlightPaths& paths, const Tracks& tracks, std::size_t track,
               const std::array<SpeedFluxes, 2>& sent, const Frequencies* frequencies);

    std::vector<Step> steps;
    Pair landed;
    bool attenuates = false;
};

} // namespace dgfs
