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

// Bins are alike if they have the same patch and ring, and about the same direction in space.
class AlikeBins
{
public:
    AlikeBins(const FlightMesh& mesh, const FaceEmission& emission)
        : mesh_(mesh), emission_(emission), kinds_(FlightLines::bins, mesh.outer.size())
    {
        constexpr int steps = 6; // across each side of a cube
#pragma omp parallel for schedule(static)
        for (int face = 0; face < int(kinds_.cols()); ++face)
        {
            for (int bin = 0; bin < FlightLines::bins; ++bin)
            {
                const Vector way = FlightLines::directionOf(
                    mesh.outerFacets[mesh.outer[face].firstFacet], bin, 0.5, 0.5);
                int axis = 0;
                const double longest = way.cwiseAbs().maxCoeff(&axis);
                int kind =
                    ((emission.patches[face] + 1) * FlightLines::rings + bin / FlightLines::sectors)
                        * 6
                    + 2 * axis + (way[axis] > 0 ? 1 : 0);
                for (const int other : {(axis + 1) % 3, (axis + 2) % 3})
                    kind = steps * kind
                           + std::min(int((1 + way[other] / longest) * steps / 2), steps - 1);
                kinds_(bin, face) = kind;
            }
        }
    }

    // As in Neyman's (1934) rule, each bin gets lines as the root of its own variance times its
    // present lines. One with few knows little of itself, and leans on its face and on the bins
    // like it.
    Eigen::MatrixXf wishFor(const Eigen::MatrixXd& variances, const Eigen::MatrixXf& counts) const
    {
        constexpr double fewInBin = 4, fewOnFace = 100;
        Eigen::ArrayXd widths(FlightLines::bins), areas(counts.cols()), means(counts.cols());
        for (int bin = 0; bin < widths.size(); ++bin) widths[bin] = FlightLines::widthOf(bin);
        for (int face = 0; face < areas.size(); ++face)
        {
            areas[face] = mesh_.outer[face].area;
            means[face] =
                (variances.col(face).array() * counts.col(face).array().cast<double>() / widths)
                    .sum();
        }
        const Eigen::ArrayXd ofPatches =
            sumsOfPatches(emission_, means / areas) / (sumsOfPatches(emission_, areas) + 1e-300);

        // Of each kind: the sum of its lines' squares, and what their faces' means would make it.
        Eigen::Array2Xd sums = Eigen::Array2Xd::Zero(2, kinds_.maxCoeff() + 1);
        const auto squaresOf = [&](int bin, int face)
        { return variances(bin, face) * std::pow(counts(bin, face) / widths[bin], 2); };
        for (int face = 0; face < areas.size(); ++face)
        {
            const double lines = counts.col(face).sum();
            if (lines == 0) continue;
            means[face] =
                (lines * means[face]
                 + fewOnFace * areas[face] * areas[face] * ofPatches[emission_.patches[face]])
                / (lines + fewOnFace);
            for (int bin = 0; bin < widths.size(); ++bin)
                sums.col(kinds_(bin, face)) +=
                    Eigen::Array2d(squaresOf(bin, face), counts(bin, face) * means[face]);
        }

        Eigen::MatrixXf wishes(counts.rows(), counts.cols());
        for (int face = 0; face < areas.size(); ++face)
        {
            for (int bin = 0; bin < widths.size(); ++bin)
            {
                const auto alike = sums.col(kinds_(bin, face));
                const double expected =
                    means[face] * (alike[0] + means[face]) / (alike[1] + means[face] + 1e-300);
                wishes(bin, face) = float(widths[bin]
                                          * std::sqrt((squaresOf(bin, face) + fewInBin * expected)
                                                      / (counts(bin, face) + fewInBin)));
            }
        }
        return wishes;
    }

private:
    const FlightMesh& mesh_;
    const FaceEmission& emission_;
    Eigen::MatrixXi kinds_;
};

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
    Eigen::Array2d sums = Eigen::Array2d::Zero();
    for (std::size_t i = 0; i < ofLines.size(); ++i)
    {
        const Eigen::Array2d both = carried(i);
        const double conducted = std::pow(both[0] - both[1], 2) / lines.lines()[i].weight;
        sums += Eigen::Array2d(conducted, conducted * conducted);
        for (int e = 0; e < 2; ++e)
        {
            flows.arriving[lines.lines()[i].ends[e].face] += both[1 - e];
            flows.net[lines.lines()[i].ends[e].face] += both[1 - e] - both[e];
        }
    }
    for (Eigen::ArrayXd* values : {&flows.arriving, &flows.net})
        ranks.sum(values->data(), int(values->size()));
    ranks.sum(sums.data(), 2);

    // A gas in equilibrium conducts only round-off.
    if (flows.net.abs().sum() > 1e-10 * flows.arriving.abs().sum())
        spread = std::sqrt(sums[1]) / sums[0];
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
        const Eigen::Array2d both = carried(i);
        const double net = std::abs(both[0] - both[1]);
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

    const AlikeBins alike(mesh_, emission_);

    // The second wish is for the fields, wherever the gas is out of equilibrium.
    return blend(emission_, total,
                 {{0.6, alike.wishFor(variances, lines_.counts())},
                  {0.15, alike.wishFor(carrying, lines_.counts())}});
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
