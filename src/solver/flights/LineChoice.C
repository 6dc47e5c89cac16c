#include "solver/flights/LineChoice.H"

namespace dgfs
{
namespace
{

// A flow is judged against at least this share of all flows.
constexpr double smallFlow = 1e-3;

Eigen::ArrayXd sumsOfPatches(const FaceEmission& emission, const Eigen::ArrayXd& values)
{
    Eigen::ArrayXd sums = Eigen::ArrayXd::Zero(
        *std::max_element(emission.patches.begin(), emission.patches.end()) + 1);
    for (int face = 0; face < values.size(); ++face)
        if (emission.patches[face] >= 0) sums[emission.patches[face]] += values[face];
    return sums;
}

// What an error of each face's arrivals is a share of. It is zero but on walls that scatter.
Eigen::ArrayXd scalesOfFaces(const FlightMesh& mesh, const FaceEmission& emission,
                             const Eigen::ArrayXd& arriving)
{
    std::map<int, double> brightest;
    double all = 0;
    for (int face = 0; face < arriving.size(); ++face)
    {
        double& own = brightest[emission.patches[face]];
        all = std::max(all, own = std::max(own, arriving[face] / mesh.outer[face].area));
    }
    Eigen::ArrayXd scales = Eigen::ArrayXd::Zero(arriving.size());
    for (int face = 0; face < arriving.size(); ++face)
        if (emission.walls[face])
            scales[face] = std::max(arriving[face],
                                    darkFace * mesh.outer[face].area
                                        * std::max(brightest[emission.patches[face]], 1e-6 * all));
    return scales;
}

// For each bin: what an opening emits.
Eigen::MatrixXf emittedInBins(const FlightMesh& mesh, const FaceEmission& emission)
{
    const FaceStrengths& strengths = emission.given;
    Eigen::MatrixXf emitted = Eigen::MatrixXf::Zero(FlightLines::bins, strengths.cols());
    const double unit = strengths.row(0).cwiseAbs().maxCoeff();
    for (int face = 0; face < emitted.cols() && unit > 0; ++face)
    {
        const FlightMesh::Facet& facet = mesh.outerFacets[mesh.outer[face].firstFacet];
        const double own =
            std::abs(strengths(0, face)) / unit * mesh.outer[face].area / mesh.outer[0].area;
        for (int bin = 0; bin < FlightLines::bins && own > 0; ++bin)
        {
            const Vector direction = FlightLines::directionOf(facet, bin, 0.5, 0.5);
            emitted(bin, face) = float(
                own * FlightLines::widthOf(bin)
                * emission.fluxAlong({face, Eigen::Vector2f::Zero(), direction.cast<float>(), 1}));
        }
    }
    return emitted;
}

// As in Neyman's (1934) rule, each bin gets lines as the root of its own variance times its present
// lines. One with few knows little of itself, and leans on its ring. That leans on its face.
Eigen::MatrixXf wishFor(Eigen::MatrixXd variances, const Eigen::MatrixXf& counts)
{
    constexpr double few = 2;
    Eigen::ArrayXd widths(FlightLines::bins);
    for (int bin = 0; bin < widths.size(); ++bin) widths[bin] = FlightLines::widthOf(bin);
    for (int face = 0; face < variances.cols(); ++face)
    {
        const Eigen::ArrayXd lines = counts.col(face).cast<double>(),
                             found = variances.col(face).array() * (lines / widths).square();
        const double ofFace = (variances.col(face).array() * lines / widths).sum();
        for (int first = 0; first < FlightLines::bins; first += FlightLines::sectors)
        {
            const auto ring = Eigen::seqN(first, FlightLines::sectors);
            const double ofRing = (found(ring).sum() + few * ofFace) / (lines(ring).sum() + few);
            variances(ring, face) =
                widths(ring) * ((found(ring) + few * ofRing) / (lines(ring) + few)).sqrt();
        }
    }
    return variances.cast<float>();
}

// A quarter goes to all faces alike, and more than their share to narrow rings, so that nothing is
// overlooked. The others share the rest.
Eigen::MatrixXf blend(const FaceEmission& emission, double total,
                      const std::vector<std::pair<double, Eigen::MatrixXf>>& wishes)
{
    Eigen::MatrixXf counts(FlightLines::bins, emission.mirrored.size());
    Eigen::VectorXf even(FlightLines::bins);
    for (int bin = 0; bin < even.size(); ++bin)
        even[bin] = float(std::pow(FlightLines::widthOf(bin), 0.5));
    for (int face = 0; face < counts.cols(); ++face)
        counts.col(face) = (emission.mirrored[face] < 1 ? 1.0F : 0.0F) * even;
    counts *= float(0.25 / counts.cast<double>().sum());
    for (const auto& [share, wish] : wishes)
        if (const double sum = wish.cast<double>().sum(); sum > 0)
            counts += (share / sum * wish.cast<double>()).cast<float>();
    return counts * float(total / counts.cast<double>().sum());
}

} // namespace

LineSurvey::LineSurvey(const FlightMesh& mesh, const FaceEmission& emission,
                       const FlightLines& lines, const std::vector<LineFlows>& ofLines,
                       const FaceStrengths& strengths, const Communicator& ranks)
    : flows{Eigen::ArrayXd::Zero(strengths.cols()), Eigen::ArrayXd::Zero(strengths.cols())},
      mesh_(mesh), emission_(emission), lines_(lines), ofLines_(ofLines), strengths_(strengths),
      ranks_(ranks)
{
    for (std::size_t i = 0; i < ofLines.size(); ++i)
    {
        const Eigen::Array2d both = carried(i);
        for (int e = 0; e < 2; ++e)
        {
            flows.arriving[lines.lines()[i].ends[e].face] += both[1 - e];
            flows.net[lines.lines()[i].ends[e].face] += both[1 - e] - both[e];
        }
    }
    for (Eigen::ArrayXd* values : {&flows.arriving, &flows.net})
        ranks.sum(values->data(), int(values->size()));
}

Eigen::Array2d LineSurvey::carried(std::size_t line) const
{
    const auto& [first, second] = lines_.lines()[line].ends;
    return ofLines_[line].sent
           * Eigen::Array2d(first.functions().dot(strengths_.col(first.face)),
                            second.functions().dot(strengths_.col(second.face)));
}

Eigen::MatrixXf LineSurvey::firstCounts(const FlightMesh& mesh, const FaceEmission& emission,
                                        double total)
{
    return blend(emission, total, {{0.25, emittedInBins(mesh, emission)}});
}

// A line adds the square of what it carries, net, to the variance of each result.
Eigen::MatrixXf LineSurvey::counts(double total) const
{
    const Eigen::ArrayXd scales = scalesOfFaces(mesh_, emission_, flows.arriving);
    const double walls = double((scales > 0).count());

    // One that enters and leaves through the same opening changes no load.
    const auto passesBy = [&](const FlightLines::Line& line)
    {
        return !emission_.walls[line.ends[0].face]
               && emission_.patches[line.ends[0].face] == emission_.patches[line.ends[1].face];
    };

    // The flow through a long duct is the sum of each line's flow squared over its weight.
    Eigen::ArrayXd exchanged = Eigen::ArrayXd::Zero(scales.size() + 1);
    for (std::size_t i = 0; i < ofLines_.size(); ++i)
    {
        const FlightLines::Line& line = lines_.lines()[i];
        if (passesBy(line)) continue;
        const double net = std::abs(carried(i)[0] - carried(i)[1]);
        for (const FlightEnd& end : line.ends) exchanged[end.face] += net;
        exchanged[scales.size()] += net * net / line.weight;
    }
    ranks_.sum(exchanged.data(), int(exchanged.size()));
    Eigen::ArrayXd ofPatches = sumsOfPatches(emission_, exchanged.head(scales.size()));
    ofPatches = ofPatches.max(1e-6 * ofPatches.maxCoeff());
    const double all = flows.arriving.abs().sum();

    Eigen::MatrixXd variances = Eigen::MatrixXd::Zero(FlightLines::bins, scales.size()),
                    carrying = variances;
    for (std::size_t i = 0; i < ofLines_.size() && all > 0; ++i)
    {
        const FlightLines::Line& line = lines_.lines()[i];
        const Eigen::Array2d both = carried(i);
        const double net = std::abs(both[0] - both[1]);
        double variance = 0;
        for (int e = 0; e < 2 && net > 0 && !passesBy(line); ++e)
        {
            const int face = line.ends[e].face;
            variance += 8 * std::pow(net * net / (line.weight * exchanged[scales.size()]), 2);
            if (scales[face] > 0)
                variance +=
                    16 * std::pow(std::min(net, std::abs(both[1 - e])) / scales[face], 2) / walls;
            if (emission_.returned[face] < 1)
                variance += std::pow(net / ofPatches[emission_.patches[face]], 2);
        }
        for (int e = 0; e < 2; ++e)
        {
            const double share = lines_.shareOf(line, e);
            variances(line.bins[e], line.ends[e].face) += variance * share;
            carrying(line.bins[e], line.ends[e].face) += std::pow(net / all, 2) * share;
        }
    }
    for (Eigen::MatrixXd* sums : {&variances, &carrying})
        ranks_.sum(sums->data(), int(sums->size()));

    // The second wish is for the fields, wherever the gas is out of equilibrium.
    return blend(
        emission_, total,
        {{0.6, wishFor(variances, lines_.counts())}, {0.15, wishFor(carrying, lines_.counts())}});
}

FlowDifference::FlowDifference(const FlightMesh& mesh, const FaceEmission& emission,
                               const LineSurvey::Flows& one, const LineSurvey::Flows& other)
{
    const Eigen::ArrayXd scales = scalesOfFaces(mesh, emission, one.arriving),
                         counted = (scales > 0).cast<double>(),
                         errors =
                             (scales > 0).select((one.arriving - other.arriving).abs() / scales, 0);
    worstFace = errors.maxCoeff();
    typicalFace = std::sqrt(
        (sumsOfPatches(emission, errors.square()) / sumsOfPatches(emission, counted).max(1))
            .maxCoeff());

    // A gas in equilibrium has no flow to compare with, but for round-off.
    const Eigen::ArrayXd flows = sumsOfPatches(emission, one.net.abs());
    patch = (sumsOfPatches(emission, one.net - other.net).abs()
             / flows.max(smallFlow * flows.sum() + 1e-8 * one.arriving.abs().sum() + 1e-300))
                .maxCoeff();
}

} // namespace dgfs
