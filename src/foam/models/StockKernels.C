#include "collision/kernels/LennardJonesKernel.H"
#include "collision/kernels/SoftSphereKernel.H"
#include "collision/kernels/TabulatedKernel.H"
#include "foam/models/dgfsGasModel.H"

namespace dgfs
{

// OpenFOAM's macros expect it.
using Foam::word;

// One of the numerics' own, under its name in the case.
class StockKernel : public Foam::dgfsGasModel
{
public:
    double transportRate(double speed, int degree) const override
    {
        return kernel_->transportRate(speed, degree);
    }

    double totalRate(double speed) const override { return kernel_->totalRate(speed); }

    bool isotropic() const override { return kernel_->isotropic(); }

    double largestSpeed() const override { return kernel_->largestSpeed(); }

protected:
    static double length(ModelEntries& entries, const std::string& key)
    {
        return entries.number(key, {1e-12, 1e-7, "It is in metres."}, Foam::dimLength);
    }

    // What is not given here is read.
    void readSoftSphere(ModelEntries& entries, double mass, std::optional<double> omega,
                        std::optional<double> alpha, std::optional<double> reference)
    {
        const double diameter = length(entries, "diameter");
        if (!omega)
            omega = entries.number("omega", {0.5, 1, "It is the power of T in the viscosity."});
        if (!alpha)
            alpha = entries.number("alpha", {1, 2.5, "It is the exponent of the scattering law."});
        if (!reference)
            reference =
                entries.number("Tref", {1e-3, 1e6, "It is in kelvin."}, Foam::dimTemperature);
        kernel_ = std::make_unique<SoftSphereKernel>(diameter, *omega, *alpha,
                                                     boltzmannConstant * *reference / mass);
    }

    std::unique_ptr<CollisionKernel> kernel_;
};

struct HardSphereGas : StockKernel
{
    TypeName("hardSphere");

    HardSphereGas(ModelEntries& entries, double mass) { readSoftSphere(entries, mass, 0.5, 1, 1); }
};

struct MaxwellGas : StockKernel
{
    TypeName("Maxwell");

    MaxwellGas(ModelEntries& entries, double mass) { readSoftSphere(entries, mass, 1, 1, {}); }
};

struct VhsGas : StockKernel
{
    TypeName("VHS");

    VhsGas(ModelEntries& entries, double mass) { readSoftSphere(entries, mass, {}, 1, {}); }
};

struct VssGas : StockKernel
{
    TypeName("VSS");

    VssGas(ModelEntries& entries, double mass) { readSoftSphere(entries, mass, {}, {}, {}); }
};

struct LennardJonesGas : StockKernel
{
    TypeName("LennardJones");

    LennardJonesGas(ModelEntries& entries, double mass)
    {
        const double epsilon = entries.number(
            "epsilon", {1e-25, 1e-18, "It is in joules: multiply epsilon/k in K by 1.380649e-23."},
            Foam::dimEnergy);
        kernel_ = std::make_unique<LennardJonesKernel>(length(entries, "sigma"), epsilon / mass);
        entries.description() +=
            ", deflections above " + printed(LennardJonesKernel::smallestDeflection) + " rad";
    }
};

struct TabulatedGas : StockKernel
{
    TypeName("tabulated");

    TabulatedGas(ModelEntries& entries, double /*mass*/)
    {
        const std::string path =
            entries.path("file", "the table of g, chi and B, as in file \"constant/kernel.csv\";");
        try
        {
            kernel_ = std::make_unique<TabulatedKernel>(readKernelTable(path));
        }
        catch (const std::runtime_error& error)
        {
            entries.fail("file", std::string("names a table that cannot be used. ") + error.what());
        }
    }
};

using Foam::dgfsGasModel;

defineTypeNameAndDebug(HardSphereGas, 0);
addToRunTimeSelectionTable(dgfsGasModel, HardSphereGas, dictionary);
defineTypeNameAndDebug(MaxwellGas, 0);
addToRunTimeSelectionTable(dgfsGasModel, MaxwellGas, dictionary);
defineTypeNameAndDebug(VhsGas, 0);
addToRunTimeSelectionTable(dgfsGasModel, VhsGas, dictionary);
defineTypeNameAndDebug(VssGas, 0);
addToRunTimeSelectionTable(dgfsGasModel, VssGas, dictionary);
defineTypeNameAndDebug(LennardJonesGas, 0);
addToRunTimeSelectionTable(dgfsGasModel, LennardJonesGas, dictionary);
defineTypeNameAndDebug(TabulatedGas, 0);
addToRunTimeSelectionTable(dgfsGasModel, TabulatedGas, dictionary);

} // namespace dgfs
