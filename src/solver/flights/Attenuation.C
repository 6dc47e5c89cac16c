#include "solver/flights/Attenuation.H"

namespace dgfs
{

void Tracks::add(const FlightPaths& paths, const FlightPaths::Start& start,
                 const std::vector<double>& mirrored, std::size_t line, bool cut)
{
    paths.follow(start, mirrored, legs);
    for (std::size_t leg = tracks.back().firstLeg; leg < legs.size(); ++leg)
    {
        if (cut)
            paths.cut(legs[leg], chords);
        else
            chords.push_back({0, legs[leg].length, 0});
        endChords.push_back(unsigned(chords.size()));
    }
    addBare(line);
}

void Passage::carry(const FlightPaths& paths, const Tracks& tracks, std::size_t track,
                    const std::array<SpeedFluxes, 2>& sent, const Frequencies* frequencies)
{
    const Tracks::Track &own = tracks.tracks[track], &next = tracks.tracks[track + 1];
    steps.resize(next.firstChord - own.firstChord);
    attenuates = frequencies != nullptr;
    landed = {sent[0].fluxes, sent[1].fluxes};
    std::size_t leg = own.firstLeg, chord = own.firstChord;
    double begin = 0;
    for (Step& step : steps)
    {
        step.chord = tracks.chords[chord];
        step.leg = leg;
        step.length = step.chord.end - begin;
        std::tie(step.position, step.direction) =
            paths.at(tracks.legs[leg], begin + step.length / 2);
        step.endsLeg = ++chord == tracks.endChords[leg];
        begin = step.endsLeg ? 0 : step.chord.end;
        leg += step.endsLeg ? 1 : 0;
        step.mean = step.atEnd = landed;
    }

    for (int sense = 0; sense < 2 && frequencies; ++sense)
    {
        SpeedFluxes::Values& flux = landed[sense];
        const SpeedFluxes::Values slowness = sent[sense].speeds.inverse();
        for (std::size_t i = 0; i < steps.size(); ++i)
        {
            Step& step = steps[sense == 0 ? i : steps.size() - 1 - i];
            step.frequency[sense] = frequencies->of(
                step.chord.cell, (1 - 2 * sense) * step.direction, sent[sense].speeds);
            const SpeedFluxes::Values depth = frequencies->cells[step.chord.cell].rate * step.length
                                              * slowness * step.frequency[sense];

            // With this series for the exponential, what is lost is exactly the depth times the
            // mean.
            const SpeedFluxes::Values growth = 1 + depth * (0.5 + depth * (1.0 / 6 + depth / 24));
            if (sense == 1) step.atEnd[1] = flux;
            flux /= 1 + depth * growth;
            step.mean[sense] = growth * flux;
            if (sense == 0) step.atEnd[0] = flux;
        }
    }
}

} // namespace dgfs
