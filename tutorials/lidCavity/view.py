"""Draws the latest time in ParaView, through its OpenFOAM reader, as paraFoam would open it.

usage: xvfb-run -a -s "-screen 0 1280x1024x24 -noreset" pvpython view.py

That needs no screen, and saves paraview.png. ParaView connects to the X server several times, and
aborts if the server is resetting in between.

Beside the cell means it draws the polynomials, if highOrderVTK has written them.
"""

from pathlib import Path
from typing import Any

from paraview import simple


def draw(source: Any, association: str, shift: float, view: Any) -> None:
    shown = simple.Show(source, view)
    shown.Position = [shift, 0, 0]
    simple.ColorBy(shown, (association, "T"))
    shown.RescaleTransferFunctionToDataRange(True)
    shown.SetScalarBarVisibility(view, True)


def main() -> None:
    marker = Path("case.foam").resolve()
    marker.touch()
    reader = simple.OpenFOAMReader(FileName=str(marker))
    reader.UpdatePipelineInformation()
    times = reader.TimestepValues
    latest = times if isinstance(times, float) else times[-1]

    view = simple.CreateView("RenderView", ViewSize=[1000, 460], OrientationAxesVisibility=0)
    view.ViewTime = latest
    reader.UpdatePipeline(latest)
    draw(reader, "CELLS", 0, view)
    print("Cell fields:", *sorted(reader.CellData.keys()))
    print("T:", *reader.CellData["T"].GetRange())

    low, high = reader.GetDataInformation().GetBounds()[:2]
    for path in Path("postProcessing/highOrder").glob(f"{latest:g}/*.vtk"):
        pieces = simple.LegacyVTKReader(FileNames=[str(path)])
        draw(pieces, "POINTS", 1.05 * (high - low), view)
        print("High-order T:", *pieces.PointData["T"].GetRange())

    view.CameraParallelProjection = 1
    simple.Render(view)
    view.CameraParallelScale = 0.6 * (high - low)
    simple.SaveScreenshot("paraview.png", view)


main()
