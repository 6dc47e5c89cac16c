#include "foam/conditions/PatchFieldKinds.H"

#include "StringStream.H"
#include "fixedValueFvPatchField.H"
#include "mixedFvPatchField.H"
#include "totalPressureFvPatchScalarField.H"
#include "totalTemperatureFvPatchScalarField.H"

#include <map>
#include <set>

namespace dgfs
{
namespace
{

const std::map<std::string, FieldKind> stockKinds{
    {"fixedValue", FieldKind::constant},
    {"noSlip", FieldKind::constant},
    {"movingWallVelocity", FieldKind::constant}, // since the mesh is at rest
    {"uniformFixedValue", FieldKind::prescribed},
    {"uniformNormalFixedValue", FieldKind::prescribed},
    {"surfaceNormalFixedValue", FieldKind::prescribed},
    {"timeVaryingMappedFixedValue", FieldKind::prescribed},
    {"rotatingWallVelocity", FieldKind::prescribed},
    {"translatingWallVelocity", FieldKind::prescribed},
    {"cylindricalInletVelocity", FieldKind::prescribed},
    {"swirlInletVelocity", FieldKind::prescribed},
    {"fixedProfile", FieldKind::prescribed},
    {"freestream", FieldKind::stream},
    {"freestreamVelocity", FieldKind::stream},
    {"freestreamPressure", FieldKind::stream},
    {"inletOutlet", FieldKind::inflow},
    {"totalPressure", FieldKind::total},
    {"totalTemperature", FieldKind::total},
    {"flowRateInletVelocity", FieldKind::flowRate},
    {"flowRateOutletVelocity", FieldKind::flowRate},
    {"swirlFlowRateInletVelocity", FieldKind::flowRate},
    {"zeroGradient", FieldKind::following},
    {"fixedFluxPressure", FieldKind::following},
    {"fixedFluxExtrapolatedPressure", FieldKind::following},
    {"pressureInletOutletVelocity", FieldKind::following},
    {"pressureInletVelocity", FieldKind::following}};

const std::set<std::string> wallVelocities{"noSlip", "movingWallVelocity", "rotatingWallVelocity",
                                           "translatingWallVelocity"};

// Types that fix a value by a model that does not hold here, or that would not be met.
const std::vector<std::pair<std::set<std::string>, std::string>> remedies{
    {{"uniformTotalPressure", "rotatingTotalPressure", "fanPressure", "prghTotalPressure",
      "prghTotalHydrostaticPressure"},
     "Use totalPressure. For a reservoir at rest, give p and T as fixedValue, and U as fixedValue "
     "(0 0 0)."},
    {{"fixedGradient"},
     "A wall without heat transfer takes zeroGradient for its T. For another heat flux, give it "
     "heatFlux too, among the walls of constant/dgfsProperties."},
    {{"plenumPressure", "syringePressure", "pressurePIDControlInletVelocity",
      "activeBaffleVelocity", "activePressureForceBaffleVelocity", "waveSurfacePressure"},
     "It has a state of its own in time, which the solver's steps do not advance. Use "
     "uniformFixedValue with a table."},
    {{"turbulentInlet", "turbulentDFSEMInlet", "turbulentDigitalFilterInlet"},
     "A rarefied gas has no turbulence. Give the mean as fixedValue."},
    {{"matchedFlowRateOutletVelocity", "mappedFlowRate", "mappedVelocityFlux",
      "variableHeightFlowRateInletVelocity", "interstitialInletVelocity",
      "outletPhaseMeanVelocity"},
     "Its flow would not be met. Use flowRateInletVelocity or flowRateOutletVelocity, or fix p and "
     "give U as zeroGradient."},
    {{"pressureInletUniformVelocity", "pressureDirectedInletVelocity"},
     "Its profile would not be met. Use zeroGradient or pressureInletOutletVelocity."},
    {{"slip", "partialSlip", "fixedNormalSlip"},
     "For a boundary without friction, make the patch type symmetry in the mesh, or type wall with "
     "model specular in constant/dgfsProperties. The slip at a real wall comes out of the "
     "solution."}};

} // namespace

template <class Type>
PatchFieldKind::PatchFieldKind(const Foam::fvPatchField<Type>& field)
    : ofWall(wallVelocities.count(field.type()) > 0)
{
    for (const auto& [types, text] : remedies)
        if (types.count(field.type()) > 0) remedy = text;
    if (const auto found = stockKinds.find(field.type()); found != stockKinds.end())
        kind = found->second;
    else if (remedy.empty() && Foam::isA<Foam::fixedValueFvPatchField<Type>>(field))
        kind = FieldKind::computed;

    if (kind == FieldKind::stream && entriesOf(field).found("freestreamBC"))
    {
        kind = FieldKind::unusable;
        remedy = "Its freestreamBC is not read. Give that condition directly.";
    }
}

template <class Type>
Foam::dictionary entriesOf(const Foam::fvPatchField<Type>& field)
{
    Foam::OStringStream text;
    text.precision(17);
    field.write(text);
    Foam::IStringStream stream(text.str());
    Foam::dictionary entries(stream);
    return entries;
}

template <class Type>
const Foam::Field<Type>& givenValues(const Foam::fvPatchField<Type>& field)
{
    if constexpr (std::is_same_v<Type, Foam::scalar>)
    {
        if (const auto* const total =
                dynamic_cast<const Foam::totalPressureFvPatchScalarField*>(&field))
            return total->p0();
        if (const auto* const total =
                dynamic_cast<const Foam::totalTemperatureFvPatchScalarField*>(&field))
            return total->T0();
    }
    const auto* const mixed = dynamic_cast<const Foam::mixedFvPatchField<Type>*>(&field);
    return mixed ? mixed->refValue() : field;
}

template PatchFieldKind::PatchFieldKind(const Foam::fvPatchField<Foam::scalar>&);
template PatchFieldKind::PatchFieldKind(const Foam::fvPatchField<Foam::vector>&);
template Foam::dictionary entriesOf(const Foam::fvPatchField<Foam::vector>&);
template const Foam::Field<Foam::scalar>& givenValues(const Foam::fvPatchField<Foam::scalar>&);
template const Foam::Field<Foam::vector>& givenValues(const Foam::fvPatchField<Foam::vector>&);

} // namespace dgfs
