"""The panels that show a field: along a line, in a plane, and on the boundary of a part."""

from typing import Any

import numpy as np

from dgfscompare.foam import Array

from . import pieces

_UNITS = {
    "p": "Pa",
    "T": "K",
    "Ttra": "K",
    "Trot": "K",
    "U": "m/s",
    "q": "W/m²",
    "rho": "kg/m³",
    "rhoN": "1/m³",
}
_COLOURS = {"p": "Spectral_r", "T": "RdYlBu_r", "Ttra": "RdYlBu_r", "Trot": "RdYlBu_r"}
_PIXELS = 600


def label(name: str) -> str:
    unit = _UNITS.get(name.split("_")[0])
    shown = f"|{name}|" if name[0] in "Uq" else name
    return f"{shown} [{unit}]" if unit else shown


def _sizes(values: Array) -> Array:
    return np.asarray(values[..., 0] if values.shape[-1] == 1 else np.linalg.norm(values, axis=-1))


def _colours(name: str, values: Array) -> dict[str, Any]:
    """The range leaves out the few points where a polynomial overshoots at a sharp corner."""
    low, high = np.nanpercentile(values, [0.3, 99.7])
    return {"cmap": _COLOURS.get(name, "viridis"), "clim": (max(low, 0), high)}


def _bar(axes: Any, shown: Any, name: str) -> None:
    bar = axes.figure.colorbar(shown, cax=axes.inset_axes([1.02, 0, 0.03, 1]), label=label(name))
    bar.formatter.set_useOffset(False)


class View:
    def __init__(self, parts: Array, columns: dict[str, slice]) -> None:
        self.parts, self.columns = parts, columns
        points = parts[..., :3].reshape(-1, 3)
        self.low, self.high = points.min(axis=0), points.max(axis=0)
        self.size = self.high - self.low
        units = [(1e-6, "µm"), (1e-3, "mm"), (1.0, "m")]
        self.unit, self.unit_name = units[int(np.searchsorted([2e-4, 0.5], self.size.max()))]
        self.aspect = 1.4  # of a panel

    def _axis(self, axis: int) -> str:
        return f"{'xyz'[axis]} [{self.unit_name}]"

    def draw(self, axes: Any, name: str) -> None:
        """Along the line of a case in one dimension."""
        axis = int(self.size.argmax())
        share = np.linspace(0, 1, 12)
        lines = pieces.weights(np.stack([1 - share, share], axis=-1)) @ self.parts
        values = _sizes(lines[..., self.columns[name]])
        axes.plot(lines[..., axis].T / self.unit, values.T, color="C0")
        axes.set(xlabel=self._axis(axis), ylabel=label(name))


class PlaneView(View):
    def __init__(self, triangles: Array, columns: dict[str, slice]) -> None:
        super().__init__(triangles, columns)
        self.plane = [axis for axis in range(3) if axis != self.size.argmin()]
        self.aspect = float(np.clip(self.size[self.plane[0]] / self.size[self.plane[1]], 0.5, 4))
        middles = (np.arange(_PIXELS) + 0.5) / _PIXELS
        xs, ys = (self.low[axis] + middles * self.size[axis] for axis in self.plane)
        self.image = pieces.raster(triangles, self.plane, xs, ys)
        self.grid = xs / self.unit, ys / self.unit

    def draw(self, axes: Any, name: str) -> None:
        field = self.image[..., self.columns[name]]
        extent = [end[axis] / self.unit for axis in self.plane for end in (self.low, self.high)]
        values = _sizes(field)
        shown = axes.imshow(
            values, origin="lower", extent=extent, aspect="auto", **_colours(name, values)
        )
        if (outside := np.isnan(values)).any():
            axes.contour(*self.grid, outside, [0.5], colors="black", linewidths=0.8)
        if field.shape[-1] == 3:
            u, v = (field[..., axis] for axis in self.plane)
            axes.streamplot(
                *self.grid,
                u,
                v,
                color="white",
                linewidth=0.6,
                arrowsize=0.7,
                density=(1.1, min(1.1, 1.8 / self.aspect + 0.3)),
            )
        axes.set(
            xlabel=self._axis(self.plane[0]),
            ylabel=self._axis(self.plane[1]),
            xlim=extent[:2],
            ylim=extent[2:],
            facecolor="0.88",
            box_aspect=1 / self.aspect,
        )
        _bar(axes, shown, name)


class SolidView(View):
    """The far half of the boundary, as if the near half were glass."""

    def __init__(self, tetrahedra: Array, columns: dict[str, slice]) -> None:
        super().__init__(tetrahedra, columns)
        eye = np.array([-0.32, 0.52, 0.79])
        right = np.cross([0, 1, 0], eye) / np.linalg.norm(np.cross([0, 1, 0], eye))
        self.screen = np.stack([right, np.cross(eye, right)], axis=1)

        triangles, normals = pieces.surface(tetrahedra)
        far = normals @ eye < 0
        flat = pieces.split(triangles[far], int(np.clip(np.sqrt(6e4 / far.sum()), 1, 12)))
        light = np.repeat(0.62 + 0.38 * np.abs(normals[far] @ [-0.15, 0.35, 0.92]), flat.shape[1])
        flat = flat.reshape(-1, *flat.shape[2:])
        order = np.argsort(flat[..., :3].mean(axis=1) @ eye)
        self.flat, self.light = flat[order], light[order]

    def draw(self, axes: Any, name: str) -> None:
        from matplotlib.cm import ScalarMappable
        from matplotlib.collections import PolyCollection

        values = _sizes(self.flat[..., self.columns[name]].mean(axis=1))
        colours = _colours(name, values)
        scale = ScalarMappable(cmap=colours["cmap"])
        scale.set_clim(*colours["clim"])
        lit = scale.to_rgba(values)[:, :3] * self.light[:, None]
        corners = list(self.flat[..., :3] @ self.screen)
        axes.add_collection(PolyCollection(corners, facecolors=lit, edgecolors=lit, linewidths=0.3))
        axes.autoscale()
        box = " × ".join(f"{length / self.unit:.3g}" for length in self.size)
        axes.set(aspect="equal", title=f"On the boundary, {box} {self.unit_name}")
        axes.set_axis_off()
        _bar(axes, scale, name)
