// This folder is compiled as one unit. Reading OpenFOAM's headers once for each source would take
// three times as long.

#include "foam/CaseConditions.C"
#include "foam/CaseMesh.C"
#include "foam/CaseSetup.C"
#include "foam/CheckedDictionary.C"
#include "foam/CheckpointStore.C"
#include "foam/DgfsGas.C"
#include "foam/GasProperties.C"
#include "foam/HighOrderOutput.C"
#include "foam/PatchGradients.C"
#include "foam/PatchLoads.C"
#include "foam/PostProcessing.C"
#include "foam/PstreamCommunicator.C"
#include "foam/ResultFields.C"
#include "foam/SolutionControls.C"
#include "foam/TextFiles.C"
#include "foam/TimeFolder.C"
