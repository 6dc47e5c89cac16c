#pragma once

#include <vector>

namespace dgfs
{

// Nodes, in rising order, and weights of a rule on an interval.
struct LineRule
{
    std::vector<double> nodes, weights;

    int size() const { return static_cast<int>(nodes.size()); }
};

LineRule gaussLegendre(int n, double from, double to);

// For the weight that a much finer rule stands for (Golub and Welsch 1969).
LineRule gaussRuleOf(const LineRule& fine, int n);

LineRule midpoints(int n, double from, double to);

// The values at x of the Lagrange polynomials of the nodes.
std::vector<double> lagrangeValues(const std::vector<double>& nodes, double x);

// Their slopes there.
std::vector<double> lagrangeSlopes(const std::vector<double>& nodes, double x);

} // namespace dgfs
