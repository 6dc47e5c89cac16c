"""The tools around dgfsFoam: pictures, sweeps over pressure, and the way in from dsmcFoam."""
