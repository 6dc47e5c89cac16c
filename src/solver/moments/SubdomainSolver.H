// Solves a sparse system that is spread over subdomains, on any number of ranks:
//
//     A x = b + inflow t,   t = the sum over all subdomains of outflow x.
//
// Each A is factorised. The values t on the cuts between subdomains are few, so every rank keeps
// them all, and they are found by GMRES. Without cuts the solution is direct.
#pragma once

#include "transport/Communicator.H"

#include <Eigen/SparseCore>

#include <memory>
#include <vector>

namespace dgfs
{

struct Subdomain
{
    using Entries = std::vector<Eigen::Triplet<double>>;

    int size = 0;
    Entries matrix, inflow, outflow;
};

class SubdomainSolver
{
public:
    SubdomainSolver(std::vector<Subdomain> subdomains, int cutSize, const Communicator& ranks);
    ~SubdomainSolver();

    // On every rank.
    bool factorised() const { return factorised_; }

    // One vector for each subdomain: b on entry, and x on return.
    void solve(std::vector<Eigen::VectorXd>& vectors) const;

private:
    struct Factors;

    // Solves each subdomain with these cut values, and returns those that come out.
    Eigen::VectorXd pass(const Eigen::VectorXd& cut, std::vector<Eigen::VectorXd>& vectors) const;

    std::vector<Factors> factors_;
    int cutSize_;
    const Communicator& ranks_;
    bool factorised_;
};

} // namespace dgfs
