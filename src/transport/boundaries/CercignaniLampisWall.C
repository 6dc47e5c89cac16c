#include "simd/RowKernels.H"
#include "transport/boundaries/BoundaryModel.H"
#include "velocity/Maxwellian.H"

#include <algorithm>

namespace dgfs
{
namespace
{

using RowMatrix = Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;

// ln(I0(x)) - x
double scaledLogBessel(double x)
{
    return x < 100 ? std::log(std::cyl_bessel_i(0, x)) - x
                   : 1 / (8 * x) - std::log(2 * M_PI * x) / 2;
}

// The kernel of Cercignani and Lampis (1971) is a product of one factor for each component. On a
// wall normal to an axis, each is a small matrix along its own axis of the grid.
//
// A factor is a Markov matrix in detailed balance with the wall's Maxwellian, which is what
// conserves mass and keeps an equilibrium. The kernel's values are scaled symmetrically to make it
// one (Sinkhorn 1964).
class CercignaniLampisWall : public BoundaryModel
{
public:
    CercignaniLampisWall(const VelocityGrid& grid, const Accommodation& model)
        : grid_(grid), model_(model), maxwellian_(grid), first_(grid.tensorSize()),
          second_(grid.tensorSize()), row_(grid.size())
    {
    }

    void emit(const Vector& normal, const BoundaryState& state, double* trace) override
    {
        if ((normal - normal_).norm() > 1e-6 || state.theta != state_.theta
            || state.velocity != state_.velocity)
            prepare(normal, state);

        const int nx = grid_.axis(0).size(), ny = grid_.axis(1).size(), nz = grid_.axis(2).size();
        grid_.toTensor(trace, first_.data());
        multiplyRows(factors_[0].data(), first_.data(), second_.data(), nx, nx, ny * nz);
        for (std::size_t at = 0; at < first_.size(); at += std::size_t(ny) * nz)
            multiplyRows(factors_[1].data(), &second_[at], &first_[at], ny, ny, nz);
        multiplyRows(first_.data(), factors_[2].data(), second_.data(), nx * ny, nz, nz);
        grid_.toRow(second_.data(), row_.data());
        for (std::size_t v = 0; v < grid_.size(); ++v)
            if (grid_.velocity(v).dot(normal) < 0) trace[v] = row_[v];
    }

private:
    void prepare(const Vector& normal, const BoundaryState& state)
    {
        normal_ = normal;
        state_ = state;
        int normalAxis = 0;
        normal.cwiseAbs().maxCoeff(&normalAxis);
        Vector velocity = state.velocity;
        velocity[normalAxis] = 0;
        maxwellian_.set({1, velocity, state.theta});
        for (int d = 0; d < 3; ++d)
            factors_[d] =
                d == normalAxis ? normalFactor(d, normal[d]) : tangentialFactor(d, velocity[d]);
        factors_[2].transposeInPlace();
    }

    // From the logarithms of a symmetric kernel, the matrix that keeps the sum of weights times f,
    // and keeps the equilibrium. Where the kernel is narrower than the grid, it is blended with the
    // identity or with full accommodation until the first moment relaxes by the right share.
    static RowMatrix balance(Eigen::MatrixXd joint, const Eigen::VectorXd& weights,
                             const Eigen::VectorXd& equilibrium, const Eigen::VectorXd& moment,
                             double kept)
    {
        const Eigen::VectorXd shares = weights.cwiseProduct(equilibrium) / weights.dot(equilibrium);
        joint = shares.cwiseSqrt().asDiagonal() * joint.array().max(-300).exp().matrix()
                * shares.cwiseSqrt().asDiagonal();
        Eigen::VectorXd scales = Eigen::VectorXd::Ones(shares.size());
        for (int step = 0; step < 60; ++step)
            scales = (scales.cwiseProduct(shares).cwiseQuotient(joint * scales)).cwiseSqrt();
        joint = scales.asDiagonal() * joint * scales.asDiagonal();
        joint.diagonal() += shares - joint.rowwise().sum();

        const Eigen::VectorXd centred = moment.array() - shares.dot(moment);
        const double reached = centred.dot(joint * centred) / shares.dot(centred.cwiseAbs2());
        if (reached != 0 && kept / reached < 1)
            joint += (1 - kept / reached) * (shares * shares.transpose() - joint);
        else if (reached < 1)
            joint +=
                (kept - reached) / (1 - reached) * (Eigen::MatrixXd(shares.asDiagonal()) - joint);
        return weights.cwiseInverse().asDiagonal() * joint * shares.cwiseInverse().asDiagonal()
               * weights.asDiagonal();
    }

    RowMatrix tangentialFactor(int d, double wallSpeed) const
    {
        const LineRule& axis = grid_.axis(d);
        const int n = axis.size();
        const bool folded = d == 2 && grid_.evenInZ();
        const double kept = 1 - model_.tangential, spread = std::max(1 - kept * kept, 1e-6);
        const Eigen::VectorXd x = (Eigen::VectorXd::Map(axis.nodes.data(), n).array() - wallSpeed)
                                  / thermalSpeed(state_.theta);

        Eigen::MatrixXd logarithms(n, n);
        for (int i = 0; i < n; ++i)
        {
            for (int j = 0; j < n; ++j)
            {
                const double cross = 2 * kept * x[i] * x[j] / spread;
                logarithms(i, j) =
                    (folded ? std::abs(cross) + std::log1p(std::exp(-2 * std::abs(cross))) : cross)
                    - (1 / spread - 0.5) * (x[i] * x[i] + x[j] * x[j]);
            }
        }
        return balance(logarithms, Eigen::VectorXd::Map(axis.weights.data(), n),
                       Eigen::VectorXd::Map(maxwellian_.factor(d).data(), n),
                       folded ? x.cwiseAbs2() : x, folded ? kept * kept : kept);
    }

    RowMatrix normalFactor(int d, double outwards) const
    {
        const LineRule& axis = grid_.axis(d);
        const int half = axis.size() / 2;
        const double kept = 1 - model_.normal, spread = std::max(model_.normal, 1e-6);
        const Eigen::VectorXd x =
            Eigen::VectorXd::Map(&axis.nodes[half], half) / thermalSpeed(state_.theta);

        Eigen::MatrixXd logarithms(half, half);
        for (int i = 0; i < half; ++i)
        {
            for (int j = 0; j < half; ++j)
            {
                const double cross = 2 * std::sqrt(kept) * x[i] * x[j] / spread;
                logarithms(i, j) = cross + scaledLogBessel(cross)
                                   - (1 / spread - 0.5) * (x[i] * x[i] + x[j] * x[j]);
            }
        }
        const RowMatrix speeds =
            balance(logarithms, Eigen::VectorXd::Map(&axis.weights[half], half).cwiseProduct(x),
                    Eigen::VectorXd::Map(&maxwellian_.factor(d)[half], half), x.cwiseAbs2(), kept);

        RowMatrix factor = RowMatrix::Zero(axis.size(), axis.size());
        factor.bottomLeftCorner(half, half) = speeds.rowwise().reverse();
        return outwards < 0 ? factor : RowMatrix(factor.reverse());
    }

    const VelocityGrid& grid_;
    Accommodation model_;
    Maxwellian maxwellian_;
    Vector normal_ = Vector::Zero();
    BoundaryState state_;
    std::array<RowMatrix, 3> factors_; // that of z is transposed
    AlignedVector<double> first_, second_, row_;
};

} // namespace

std::unique_ptr<BoundaryModel> newAlignedCercignaniLampisWall(const VelocityGrid& grid,
                                                              const Accommodation& model)
{
    return std::make_unique<CercignaniLampisWall>(grid, model);
}

} // namespace dgfs
