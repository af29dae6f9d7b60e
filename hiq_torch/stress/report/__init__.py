"""Findings as one self-contained HTML page."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from jinja2 import Environment, PackageLoader, StrictUndefined

from hiq_torch.sim.view import QUIET_ZONE
from hiq_torch.stress import names, wording
from hiq_torch.stress.plans import Cell
from hiq_torch.stress.report.pictures import code_picture, failing_frames
from hiq_torch.stress.report.plot import Plot
from hiq_torch.stress.study import Findings
from hiq_torch.symbol.codebook import codebook

# From none read to all: orange to blue, which people with any color vision tell apart.
_SHARES = (0.0, 0.5, 0.8, 1.0)
_COLORS = np.array([(240, 140, 90), (252, 205, 150), (235, 238, 225), (150, 200, 235)])


@dataclass(frozen=True)
class HeatMap:
    """Cells by the label of their row, then of their column."""

    columns: list[str]
    rows: dict[str, dict[str, Cell]]

    @classmethod
    def of(
        cls, cells: Sequence[Cell], row: Callable[[Cell], str], column: Callable[[Cell], str]
    ) -> "HeatMap":
        rows: dict[str, dict[str, Cell]] = {}
        for cell in cells:
            rows.setdefault(row(cell), {})[column(cell)] = cell
        return cls(list(dict.fromkeys(map(column, cells))), rows)


def to_html(findings: Findings) -> str:
    environment = Environment(
        loader=PackageLoader(__name__, "."),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(
        mm=lambda size_mm: names.millimeters(size_mm).replace(" ", "\N{NO-BREAK SPACE}"),
        brief=lambda value: f"{float(f'{value:.3g}'):,g}",
        percent=names.percent,
        interval=names.interval,
        number="{:,}".format,
        heat=_heat,
    )
    headline = findings.headline
    confusion = headline.tally.confusion
    return environment.get_template("page.html").render(
        findings=findings,
        suite=findings.suite,
        wording=wording,
        names=names,
        plot_of=Plot.of,
        code_picture=code_picture(headline),
        with_margin_mm=headline.advised_mm * (1 + 2 * QUIET_ZONE / headline.case.design.modules),
        size_map=_size_map(findings),
        light_map=HeatMap.of(findings.light_map, lambda c: c.case.lights[0].name, _printer),
        camera_map=HeatMap.of(findings.camera_map, lambda c: c.case.cameras[0].name, _printer),
        colors=[f"rgb({r} {g} {b})" for r, g, b in codebook(headline.case.design.layers)],
        confusion=(confusion / np.maximum(confusion.sum(axis=1, keepdims=True), 1)).tolist(),
        failures=failing_frames(findings),
    )


def _size_map(findings: Findings) -> HeatMap:
    cells = [cell for row in findings.size_map for cell in row]
    heat_map = HeatMap.of(cells, _payload, _size)
    columns = dict.fromkeys(map(_size, sorted(cells, key=lambda cell: cell.size_mm)))
    return HeatMap(list(columns), heat_map.rows)


def _printer(cell: Cell) -> str:
    return cell.case.printer.name


def _payload(cell: Cell) -> str:
    return f"{cell.case.design.payload_bytes:,} bytes"


def _size(cell: Cell) -> str:
    return names.millimeters(cell.size_mm)


def _heat(share: float) -> str:
    red, green, blue = (round(np.interp(share, _SHARES, channel)) for channel in _COLORS.T)
    return f"rgb({red} {green} {blue})"
