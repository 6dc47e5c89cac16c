#include "collision/reference/ReferenceBackend.H"
#include "simd/AlignedVector.H"

#include <fftw3.h>

#include <algorithm>
#include <cmath>
#include <complex>

namespace dgfs
{
namespace
{

using Complex = std::complex<double>;
using Spectrum = AlignedVector<Complex>;
using Triple = std::array<double, 3>;

// The mean of a function of the wave vector over the waves that each DFT index stands for.
template <class Function>
std::vector<double> tabulate(int n, Function function)
{
    const auto waves = [n](int i) {
        return 2 * i == n ? std::vector<int>{i, -i} : std::vector<int>{2 * i < n ? i : i - n};
    };
    std::vector<std::vector<int>> axis;
    axis.reserve(n);
    for (int i = 0; i < n; ++i) axis.push_back(waves(i));

    std::vector<double> table;
    table.reserve(std::size_t(n) * n * n);
    for (const auto& xs : axis)
        for (const auto& ys : axis)
            for (const auto& zs : axis)
            {
                double sum = 0;
                for (const int x : xs)
                    for (const int y : ys)
                        for (const int z : zs)
                            sum +=
                                function(Triple{1.0 * x, 1.0 * y, 1.0 * z}, x * x + y * y + z * z);
                table.push_back(sum / double(xs.size() * ys.size() * zs.size()));
            }
    return table;
}

double dot(const Triple& a, const Triple& b)
{
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

class Fft
{
public:
    Fft(int n, int sign)
    {
        Spectrum sample(std::size_t(n) * n * n);
        plan_ = fftw_plan_dft_3d(n, n, n, raw(sample), raw(sample), sign, FFTW_MEASURE);
    }

    Fft(const Fft&) = delete;
    Fft& operator=(const Fft&) = delete;

    ~Fft() { fftw_destroy_plan(plan_); }

    void operator()(Spectrum& z) const { fftw_execute_dft(plan_, raw(z), raw(z)); }

private:
    static fftw_complex* raw(Spectrum& z) { return reinterpret_cast<fftw_complex*>(z.data()); }

    fftw_plan plan_;
};

class ReferenceBackend : public CollisionBackend
{
public:
    // One radius and one direction. Each table carries the 1 / N^3 of the inverse transform.
    struct Term
    {
        std::vector<double> cosine, sine;
        std::shared_ptr<std::vector<double>> filter;
        double weight;
    };

    explicit ReferenceBackend(const CollisionWeights& weights)
        : n(weights.modes()), forward(n, FFTW_FORWARD), backward(n, FFTW_BACKWARD)
    {
        const double scale = 1.0 / double(weights.size());
        loss = tabulate(n, [&](const Triple&, int k2) { return scale * weights.lossFilter()[k2]; });
        for (int p = 0; p < int(weights.radii().size()); ++p)
        {
            std::shared_ptr<std::vector<double>> filter;
            for (const WeightedDirection& s : weights.sphere().directions())
            {
                const auto gain = [&](const Triple& k, int k2)
                {
                    const double cosine =
                        k2 == 0 ? 1 : std::clamp(dot(k, s.direction) / std::sqrt(k2), -1.0, 1.0);
                    double sum = 0;
                    for (int l = 0; l <= weights.angularDegree(); l += 2)
                        sum += weights.gainFilter(p, l)[k2] * std::legendre(l, cosine);
                    return scale * sum;
                };
                if (!filter || weights.angularDegree() > 0)
                    filter = std::make_shared<std::vector<double>>(tabulate(n, gain));

                const double half = weights.radii()[p] / 2;
                terms.push_back({tabulate(n, [&](const Triple& k, int)
                                          { return scale * std::cos(half * dot(k, s.direction)); }),
                                 tabulate(n, [&](const Triple& k, int)
                                          { return scale * std::sin(half * dot(k, s.direction)); }),
                                 filter, s.weight});
            }
        }
    }

    std::string description() const override { return "reference (FFTW)"; }

    std::unique_ptr<CollisionWorker> newWorker() const override;

    int n;
    Fft forward, backward;
    std::vector<Term> terms;
    std::vector<double> loss;
};

class ReferenceWorker : public CollisionWorker
{
public:
    explicit ReferenceWorker(const ReferenceBackend& backend)
        : backend_(backend), size_(backend.loss.size()), f_(size_), g_(size_), u_(size_), v_(size_),
          ug_(size_), vg_(size_), sum_(size_)
    {
    }

    void evaluate(const CollisionBatch& batch) override
    {
        const std::size_t n = backend_.n;
        for (std::size_t point = 0; point < std::size_t(batch.count); ++point)
        {
            const std::size_t at = point * size_;
            analyse(batch.f + at, f_);
            if (batch.g) analyse(batch.g + at, g_);
            frequency(batch.g ? g_ : f_, batch.frequency + at);

            if (batch.background)
            {
                // The gain is symmetric, so that of M + f less that of M is the gain of f with f +
                // 2 M.
                const double* const m = batch.background + 3 * n * point;
                for (std::size_t j = 0; j < size_; ++j)
                    g_[j] = m[j / n / n] * m[n + j / n % n] * m[2 * n + j % n];
                backend_.forward(g_);
                frequency(g_, batch.backgroundFrequency + at);
                for (std::size_t j = 0; j < size_; ++j) g_[j] = f_[j] + 2.0 * g_[j];
            }
            gain(batch.g || batch.background, batch.gain + at);
        }
    }

private:
    void analyse(const double* values, Spectrum& modes) const
    {
        std::copy_n(values, size_, modes.begin());
        backend_.forward(modes);
    }

    void synthesise(Spectrum& modes, double* values) const
    {
        backend_.backward(modes);
        for (std::size_t j = 0; j < size_; ++j) values[j] = modes[j].real();
    }

    void frequency(const Spectrum& modes, double* values)
    {
        for (std::size_t j = 0; j < size_; ++j) u_[j] = backend_.loss[j] * modes[j];
        synthesise(u_, values);
    }

    // The even part of the shifted function, which is real, and the odd part, which is imaginary.
    void shift(const ReferenceBackend::Term& term, const Spectrum& modes, Spectrum& even,
               Spectrum& odd) const
    {
        for (std::size_t j = 0; j < size_; ++j)
        {
            even[j] = term.cosine[j] * modes[j];
            odd[j] = term.sine[j] * modes[j];
        }
        backend_.backward(even);
        backend_.backward(odd);
    }

    void gain(bool bilinear, double* values)
    {
        const Spectrum &ug = bilinear ? ug_ : u_, &vg = bilinear ? vg_ : v_;
        std::fill(sum_.begin(), sum_.end(), 0.0);
        for (const ReferenceBackend::Term& term : backend_.terms)
        {
            shift(term, f_, u_, v_);
            if (bilinear) shift(term, g_, ug_, vg_);
            for (std::size_t j = 0; j < size_; ++j)
                u_[j] = term.weight * (u_[j].real() * ug[j].real() - v_[j].imag() * vg[j].imag());
            backend_.forward(u_);
            const std::vector<double>& filter = *term.filter;
            for (std::size_t j = 0; j < size_; ++j) sum_[j] += filter[j] * u_[j];
        }
        synthesise(sum_, values);
    }

    const ReferenceBackend& backend_;
    std::size_t size_;
    Spectrum f_, g_, u_, v_, ug_, vg_, sum_;
};

std::unique_ptr<CollisionWorker> ReferenceBackend::newWorker() const
{
    return std::make_unique<ReferenceWorker>(*this);
}

} // namespace

std::unique_ptr<CollisionBackend> newReferenceBackend(const CollisionWeights& weights)
{
    return std::make_unique<ReferenceBackend>(weights);
}

} // namespace dgfs
