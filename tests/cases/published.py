"""Solutions of the Boltzmann equation for hard spheres between diffuse plates, by k.

As tabulated in O. Rogozin's repository olegrog/latex. The entries at k = 0.01 are slip theory.
"""

# Sone, Takata and Ohwada (1990): |Pxy| / (p0 U / v0), with the plates at -U and U.
SHEAR = {0.1: 0.203, 0.2: 0.3384, 0.4: 0.5088, 1: 0.7374, 2: 0.8775, 4: 0.9779, 10: 1.0578}
SHEAR[0.01] = 2 * 1.270042 * 0.01 / (1 + 2 * 1.25395 * 0.01)

# Sone (2007): |q| / (p0 v0 tau), with the plates at T0 (1 - tau) and T0 (1 + tau).
HEAT = {0.1: 0.3246, 0.5: 0.717, 1: 0.8577, 2: 0.9609, 5: 1.046, 10: 1.083}
HEAT[0.01] = 2.5 * 1.922284 * 0.01 / (1 + 2 * 2.40014 * 0.01)

# Rogozin: |Pxy| / (p0 dv), by the mean free path over H and dv, with the plates dv v0 apart.
FAST_SHEAR = {
    (0.1, 1): 0.09467,
    (0.1, 2): 0.10179,
    (1, 1): 0.35899,
    (1, 2): 0.37035,
    (10, 1): 0.52836,
    (10, 2): 0.53639,
}

# The mean shear on the lid of the cavity at Kn 1, in Pa, from the header of its DSMC reference.
LID_SHEAR = -0.605925
