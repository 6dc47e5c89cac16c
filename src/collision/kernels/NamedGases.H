// The noble gases as variable hard spheres, from G. A. Bird, Molecular Gas Dynamics and the Direct
// Simulation of Gas Flows (1994), tables A1 and A2. Each reproduces the measured viscosity at 273
// K.
#pragma once

#include <array>

namespace dgfs
{

struct NamedGas
{
    const char *name, *formula;
    double mass, diameter, omega;
};

constexpr double namedGasTemperature = 273;

constexpr std::array<NamedGas, 5> namedGases{{{"helium", "He", 6.65e-27, 2.33e-10, 0.66},
                                              {"neon", "Ne", 33.5e-27, 2.77e-10, 0.66},
                                              {"argon", "Ar", 66.3e-27, 4.17e-10, 0.81},
                                              {"krypton", "Kr", 139.1e-27, 4.76e-10, 0.80},
                                              {"xenon", "Xe", 218e-27, 5.74e-10, 0.85}}};

} // namespace dgfs
