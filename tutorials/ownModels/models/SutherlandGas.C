// Hard spheres that attract each other weakly, so that slow pairs collide more often. Their
// viscosity follows Sutherland's law: it is that of the hard spheres alone, over 1 + S / T.

#include "foam/models/dgfsGasModel.H"

namespace Foam
{

class SutherlandGas : public dgfsGasModel
{
public:
    TypeName("Sutherland");

    SutherlandGas(dgfs::ModelEntries& entries, double mass)
        : diameter_(entries.number("diameter", {1e-12, 1e-7, "It is in metres."})),
          attraction_(12 * dgfs::boltzmannConstant / mass
                      * entries.number("S", {0, 1e4, "It is in kelvin."}))
    {
    }

    // The relative speed times the cross-section.
    double transportRate(double speed, int /*degree*/) const override
    {
        return M_PI * diameter_ * diameter_ * (speed + attraction_ / speed);
    }

    bool isotropic() const override { return true; }

private:
    double diameter_, attraction_;
};

defineTypeNameAndDebug(SutherlandGas, 0);
addToRunTimeSelectionTable(dgfsGasModel, SutherlandGas, dictionary);

} // namespace Foam
