// Times one evaluation of the plain collision operator, and measures its error, on the BKW
// solution.
#include "collision/CollisionOperator.H"
#include "collision/kernels/SoftSphereKernel.H"
#include "simd/PeakRate.H"
#include "velocity/BkwSolution.H"

#include <omp.h>

#include <chrono>
#include <cstdio>
#include <map>

namespace
{

using Options = std::map<std::string, std::string>;

constexpr const char* usage = R"(Usage: dgfsBench [OPTIONS]
Times the plain collision operator on the BKW solution, on one thread.
Options:
  -points <n>        Points an axis of the uniform grid, even, 4 to 128 (24)
  -radii <n>         Radii, 1 to 256 (as many as points)
  -directions <n>    Directions of the sphere rule (6)
  -backend <name>    auto, cpu, cuda or reference (cpu)
  -precision <name>  double or mixed (double)
  -time <t>          Time of the BKW solution, 5.5 to 100 (6.5)
  -batch <n>         Spatial points a call, 1 to 4096 (1, or 64 for cuda)
  -peak              Alone: measure the core's peak rate in double instead
  -help              Print this
)";

Options parse(int argc, char** argv)
{
    Options options{{"-points", "24"},   {"-radii", ""},           {"-directions", "6"},
                    {"-backend", "cpu"}, {"-precision", "double"}, {"-time", "6.5"},
                    {"-batch", ""}};
    for (int i = 1; i < argc; i += 2)
    {
        if (options.count(argv[i]) == 0)
            throw std::invalid_argument(std::string("Unknown option ") + argv[i]
                                        + "; see dgfsBench -help");
        if (i + 1 == argc) throw std::invalid_argument(std::string(argv[i]) + " needs a value");
        options[argv[i]] = argv[i + 1];
    }
    if (options["-radii"].empty()) options["-radii"] = options["-points"];
    if (options["-batch"].empty()) options["-batch"] = options["-backend"] == "cuda" ? "64" : "1";
    if (options["-precision"] != "double" && options["-precision"] != "mixed")
        throw std::invalid_argument("-precision is double or mixed");
    return options;
}

template <class Number>
Number number(const Options& options, const std::string& name, Number low, Number high)
{
    std::istringstream text(options.at(name));
    Number value{};
    if (text >> value && text.eof() && value >= low && value <= high) return value;
    std::ostringstream message;
    message << name << " needs a number from " << low << " to " << high << ", not " << text.str();
    throw std::invalid_argument(message.str());
}

void run(const Options& options)
{
    using namespace dgfs;
    CollisionSettings settings;
    settings.backend = options.at("-backend");
    settings.modes = number(options, "-points", 4, 128);
    settings.radii = number(options, "-radii", 1, 256);
    settings.directions = number(options, "-directions", 6, 288);
    settings.mixedPrecision = options.at("-precision") == "mixed";
    settings.conservative = false;
    const double decay = std::exp(-number(options, "-time", 5.5, 100.0) / 6);
    const std::size_t batch = number(options, "-batch", 1, 4096);

    // In units where the density, theta and the collision frequency are 1.
    omp_set_num_threads(1);
    const VelocityGrid grid({{settings.modes, settings.modes, settings.modes}, 6.62}, 0);
    CollisionOperator collisions(grid, SoftSphereKernel(0.5 / std::pow(M_PI, 0.25), 1, 1, 1),
                                 settings);
    const GasState state{1, Vector::Zero(), 1};
    AlignedVector<double> f(batch * grid.size()), q(f.size()), slope(grid.size());
    for (std::size_t i = 0; i < batch; ++i) fillBkw(grid, state, 1 - decay, &f[i * grid.size()]);
    fillBkwSlope(grid, state, 1 - decay, slope.data());

    double best = 1e300, total = 0;
    for (int repeat = 0; repeat < 3 || (repeat < 12 && total < 5) || total < 0.5; ++repeat)
    {
        const auto start = std::chrono::steady_clock::now();
        collisions.evaluate(f.data(), q.data(), batch);
        const double seconds =
            std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
        best = std::min(best, seconds / double(batch));
        total += seconds;
    }
    double error = 0;
    for (std::size_t v = 0; v < q.size(); ++v)
        error = std::max(error, std::abs(q[v] - slope[v % grid.size()] * decay / 6));

    std::printf("backend %s\n", collisions.description().c_str());
    std::printf("points %d radii %d error %.3e seconds %.6f\n", settings.modes, settings.radii,
                error, best);
}

} // namespace

int main(int argc, char** argv)
{
    try
    {
        if (argc == 2 && std::string(argv[1]) == "-help")
            std::fputs(usage, stdout);
        else if (argc == 2 && std::string(argv[1]) == "-peak")
            std::printf("peak GFlop/s %.1f\n", dgfs::measurePeakRate() / 1e9);
        else
            run(parse(argc, argv));
        return 0;
    }
    catch (const std::exception& error)
    {
        std::fprintf(stderr, "dgfsBench: %s\n", error.what());
        return 1;
    }
}
