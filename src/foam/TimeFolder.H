// Programs that were written against the first release include this path.

#pragma once

#include "foam/output/TimeFolder.H"
