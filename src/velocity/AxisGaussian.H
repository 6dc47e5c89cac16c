// The arithmetic of a discrete Maxwellian, axis by axis, for the host and for a GPU.

#pragma once

#include "simd/HostAndDevice.H"

#include <cmath>

namespace dgfs
{

struct AxisPoints
{
    const double *nodes, *weights;
    int size;
    bool folded; // only its positive half is stored
};

// The means of x^0 to x^4.
struct PowerMeans
{
    double of[5];
};

// Of x = (c - mean) / width, under these values. They are not divided by the first.
DGFS_DEVICE PowerMeans powerMeans(const AxisPoints& axis, const double* values, double mean,
                                  double width)
{
    PowerMeans means{};
    const double scale = 1 / width;
    for (int i = 0; i < axis.size; ++i)
    {
        double term = values[i] * axis.weights[i];
        for (double& power : means.of)
        {
            power += term;
            term *= (axis.nodes[i] - mean) * scale;
        }
    }
    if (axis.folded) means.of[1] = means.of[3] = 0;
    return means;
}

// Fills values with exp(a x + b x^2), of unit integral.
DGFS_DEVICE PowerMeans fillGaussian(const AxisPoints& axis, double mean, double width, double a,
                                    double b, double* values)
{
    constexpr double negligible = -200; // keeps products of three factors clear of denormals
    const double scale = 1 / width;
    for (int i = 0; i < axis.size; ++i)
    {
        const double x = (axis.nodes[i] - mean) * scale, exponent = x * (a + b * x);
        values[i] = std::exp(exponent < negligible ? negligible : exponent);
    }
    PowerMeans means = powerMeans(axis, values, mean, width);
    const double total = means.of[0];
    for (int i = 0; i < axis.size; ++i) values[i] /= total;
    for (double& power : means.of) power /= total;
    return means;
}

// The Gaussian that has exactly this mean and variance on the axis, by Newton's method on a and b.
DGFS_DEVICE void matchGaussian(const AxisPoints& axis, double mean, double variance, double* values)
{
    const double width = std::sqrt(variance), centre = axis.folded ? 0 : mean;
    double a = 0, b = -0.5;
    for (int step = 0; step < 12 && b < -0.05 && b > -5 && std::abs(a) < 3; ++step)
    {
        const PowerMeans means = fillGaussian(axis, centre, width, a, b, values);
        const double x1 = means.of[1], x2 = means.of[2], error = std::abs(x1) + std::abs(x2 - 1);
        if (error < 2e-15) return;
        const double aa = x2 - x1 * x1, ab = means.of[3] - x1 * x2, bb = means.of[4] - x2 * x2;
        const double determinant = aa * bb - ab * ab;
        if (!(determinant > 1e-6)) break;
        a -= (bb * x1 - ab * (x2 - 1)) / determinant;
        b -= (aa * (x2 - 1) - ab * x1) / determinant;
        if (error < 1e-8)
        {
            fillGaussian(axis, centre, width, a, b, values);
            return;
        }
    }
    fillGaussian(axis, centre, width, 0, -0.5, values);
}

// The coefficients of the combination of 1, x, y, z and x^2 + y^2 + z^2 whose product with a
// Maxwellian of unit density has the wanted integrals of the same five. Under it the three
// components are independent, so their own means suffice.
DGFS_DEVICE void matchInvariants(const PowerMeans* axes, const double* wanted, double* coefficients)
{
    double meanSquare = 0, variance[3], covariance[3], centred[3], right = wanted[4], diagonal = 0;
    for (int d = 0; d < 3; ++d)
    {
        const double* const m = axes[d].of;
        meanSquare += m[2];
        variance[d] = m[2] - m[1] * m[1];
        covariance[d] = m[3] - m[1] * m[2];
        centred[d] = wanted[d + 1] - m[1] * wanted[0];
        right -= m[2] * wanted[0] + covariance[d] * centred[d] / variance[d];
        diagonal += m[4] - m[2] * m[2] - covariance[d] * covariance[d] / variance[d];
    }
    coefficients[4] = diagonal > 0 ? right / diagonal : 0;
    coefficients[0] = wanted[0] - meanSquare * coefficients[4];
    for (int d = 0; d < 3; ++d)
    {
        coefficients[d + 1] = (centred[d] - covariance[d] * coefficients[4]) / variance[d];
        coefficients[0] -= axes[d].of[1] * coefficients[d + 1];
    }
}

} // namespace dgfs
