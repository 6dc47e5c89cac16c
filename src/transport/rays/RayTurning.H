// In a wedge, a molecule that flies straight turns from inwards to outwards, and keeps its speed
// and its angle with the axis. So the rays that share those two form a chain, by their azimuth psi
// from the inward direction, and the equation gains the term
//
//     (|c| sin(polar angle) / r) d(f sin psi) / dpsi.
//
// This is a difference of fluxes between the rays, so it conserves mass, energy and axial momentum.
// Each flux is extrapolated from the three rays before it, and is exact for 1, cos psi and sin psi.
// A uniform gas therefore stays so, and a ray needs only rays that were swept before it.
#pragma once

#include "element/Mesh.H"
#include "velocity/VelocityGrid.H"

namespace dgfs
{

class RayTurning
{
public:
    static constexpr int reach = 3;

    struct Link
    {
        int azimuth; // its number in the grid
        std::array<double, reach + 1>
            factors; // of its own f and of those before it, without the sine of the polar angle
    };

    RayTurning(const VelocityGrid& grid, const Wedge& wedge);

    // The inward rays, and then as many outward ones.
    const std::vector<Link>& chain() const { return chain_; }

    bool outward(int octant) const
    {
        return ((octant >> wedge_.radial & 1) != 0) == (wedge_.slope < 0);
    }

private:
    Wedge wedge_;
    std::vector<Link> chain_;
};

} // namespace dgfs
