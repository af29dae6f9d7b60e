"""CGATS.17 and Argyll .ti3 files, also after a spreadsheet has saved them."""

import csv
import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from hiq_torch.calibration.measurements import (
    MAX_PATCHES,
    Measurements,
    checked_illuminant,
    checked_lab,
    in_our_bands,
    no_primaries,
    parse_number,
    scale_device,
    scale_measured,
)
from hiq_torch.errors import HiqError

_MARKERS = ("BEGIN_DATA_FORMAT", "END_DATA_FORMAT", "BEGIN_DATA", "END_DATA")
_PADDING = ' \t\u00a0,;"'
_WORD = re.compile(r'"([^"]*)"|#.*|(\S+)')
_BAND = re.compile(r"(?:SPECTRAL_?NM|SPECTRAL|SPEC|NM|R)_?(\d{3})")
# The surest first. MEASUREMENT_SOURCE and INSTRUMENTATION name the instrument's own lamp.
_ILLUMINANT_KEYWORDS = (r"WEIGHTING_FUNCTION\W+ILLUMINANT", "ILLUMINANT", "ILLUMINATION_NAME")


@dataclass(frozen=True)
class _Table:
    fields: list[str]
    rows: list[list[str]]
    places: list[str]

    def numbers(self, columns: list[int]) -> np.ndarray:
        return np.array(
            [
                [parse_number(row[column], place) for column in columns]
                for row, place in zip(self.rows, self.places, strict=True)
            ]
        )

    def group(self, prefix: str, channels: str) -> np.ndarray | None:
        names = [f"{prefix}_{channel}" for channel in channels]
        if not set(names) <= set(self.fields):
            return None
        return self.numbers([self.fields.index(name) for name in names])

    def matching(self, pattern: str | re.Pattern[str]) -> list[int]:
        return [column for column, name in enumerate(self.fields) if re.fullmatch(pattern, name)]


def parse_cgats(text: str, path: Path) -> Measurements:
    """The first table of the file; Argyll puts calibration curves in a second."""
    table = _read_table(text.split("\n"), path)
    device = _device(table, path)
    if (spectra := _spectra(table)) is not None:
        return Measurements(device, spectra=spectra)
    illuminant = checked_illuminant(_named_illuminant(text), path)
    if (lab := table.group("LAB", "LAB")) is not None:
        return Measurements(device, lab=checked_lab(lab, table.places), illuminant=illuminant)
    if (xyz := table.group("XYZ", "XYZ")) is not None:
        xyz = scale_measured(xyz, "an XYZ value", table.places)
        return Measurements(device, xyz=xyz, illuminant=illuminant)
    raise HiqError(f"{path} holds no measurements: it has no spectral, LAB or XYZ fields")


def _named_illuminant(text: str) -> str:
    lines = [line.partition("#")[0].strip(_PADDING) for line in text.upper().split("\n")]
    for keyword in _ILLUMINANT_KEYWORDS:
        for line in lines:
            if found := re.match(rf"{keyword}\W+(\w.*)", line):
                return found[1]
    return ""


def _read_table(lines: list[str], path: Path) -> _Table:
    keywords = [line.partition("#")[0].strip(_PADDING).upper() for line in lines]
    # In a spreadsheet, a column of notes runs on beside the markers.
    first_cells = [re.split(r'[\t,;"]', keyword)[0].strip() for keyword in keywords]
    marks = [0]
    for marker in _MARKERS:
        if marker not in first_cells[marks[-1] :]:
            cause = "is cut short" if len(marks) > 1 else "is not a CGATS, .ti3 or CxF file"
            raise HiqError(f"{path} {cause}: it has no {marker} line")
        marks.append(first_cells.index(marker, marks[-1]))
    header = [lines[n].partition("#")[0] for n in range(marks[1] + 1, marks[2]) if keywords[n]]
    numbers = [n for n in range(marks[3] + 1, marks[4]) if keywords[n]]
    if not 0 < len(numbers) <= MAX_PATCHES:
        raise HiqError(f"{path} has {len(numbers)} patches; it must have 1 to {MAX_PATCHES:,}")
    for n, keyword in enumerate(keywords[: marks[3]]):
        sets = re.fullmatch(r"NUMBER_OF_SETS\W+(\d{1,9})", keyword)
        if sets and int(sets[1]) != len(numbers):
            raise HiqError(f"{path}, line {n + 1}: promises {sets[1]} patches, not {len(numbers)}")

    separator = next((s for s in ";," if s in "".join(h.strip(_PADDING) for h in header)), "")
    fields = [cell.upper() for line in header for cell in _cells(line, separator) if cell]
    places = [f"{path}, line {n + 1}" for n in numbers]
    rows = [_cells(lines[n], separator, len(fields)) for n in numbers]
    for row, place in zip(rows, places, strict=True):
        if len(row) != len(fields):
            raise HiqError(f"{place}: {len(row)} values for {len(fields)} fields")
    return _Table(fields, rows, places)


def _cells(line: str, separator: str, expected: int = 0) -> list[str]:
    if not separator:
        words = [found[found.lastindex] for found in _WORD.finditer(line) if found.lastindex]
        if len(words) == expected or "\t" not in line or not expected:
            return words
    # A spreadsheet leaves empty names empty, and names with spaces unquoted.
    try:
        cells = next(csv.reader([line], delimiter=separator or "\t", skipinitialspace=True))
    except csv.Error:
        return []
    cells = [cell.strip() for cell in cells]
    while cells and not cells[-1] and len(cells) > expected:
        cells.pop()
    return cells


def _device(table: _Table, path: Path) -> np.ndarray:
    for space in ("CMYK", "RGB", "CMY"):
        if (values := table.group(space, space)) is not None:
            values = scale_device(values, table.places)
            return 1 - values if space == "CMY" else values
    raise no_primaries(
        path, "it gives no RGB or CMYK value for its patches, as in a spot color ramp"
    )


def _spectra(table: _Table) -> np.ndarray | None:
    if columns := table.matching(_BAND):
        values = table.numbers(columns)
        bands = [float(table.fields[column][-3:]) for column in columns]
        wavelengths = np.broadcast_to(bands, values.shape)
    else:  # the older layout: pairs of a wavelength and a value
        columns = table.matching("SPECTRAL_(DEC|PCT)")
        if not columns or len(columns) != len(table.matching("SPECTRAL_NM")):
            return None
        values, wavelengths = table.numbers(columns), table.numbers(table.matching("SPECTRAL_NM"))
    values = scale_measured(values, "a reflectance", table.places)
    return np.array(list(map(in_our_bands, wavelengths, values, table.places)))
