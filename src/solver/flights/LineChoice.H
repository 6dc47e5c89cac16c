// Where to start the lines, and whether there are enough of them.

#pragma once

#include "solver/flights/WallBalance.H"

namespace dgfs
{

// A face in deep shadow is judged against this share of its wall's brightest.
constexpr double darkFace = 0.05;

// What a set of lines has found without collisions.
class LineSurvey
{
public:
    // All must outlive it. Every rank must call it, and `counts`.
    LineSurvey(const FlightMesh& mesh, const FaceEmission& emission, const FlightLines& lines,
               const std::vector<LineFlows>& flows, const FaceStrengths& strengths,
               const Communicator& ranks);

    // So many lines in all, for FlightLines. Without a survey, they follow only the openings.
    static Eigen::MatrixXf firstCounts(const FlightMesh& mesh, const FaceEmission& emission,
                                       double total);
    Eigen::MatrixXf counts(double total) const;

    // The molecules that reach each outer face, and those that stay.
    struct Flows
    {
        Eigen::ArrayXd arriving, net;
    } flows;

    // The error of the conductance as a share of it, if the lines were random. It is far above the
    // true one, but shows where a few lines carry much.
    double spread = 0;

private:
    Eigen::Array2d carried(std::size_t line) const;

    const FlightMesh& mesh_;
    const FaceEmission& emission_;
    const FlightLines& lines_;
    const std::vector<LineFlows>& ofLines_;
    const FaceStrengths& strengths_;
    const Communicator& ranks_;
};

// How far two results differ, in shares.
struct FlowDifference
{
    FlowDifference() = default;
    FlowDifference(const FlightMesh& mesh, const FaceEmission& emission,
                   const LineSurvey::Flows& one, const LineSurvey::Flows& other);

    // Of what reaches the faces of a wall, on the worst wall: the largest, and the root mean
    // square.
    double worstFace = 0, typicalFace = 0;

    double patch = 0; // the largest, of the flow through one
};

} // namespace dgfs
