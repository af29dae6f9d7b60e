"""Writes the Python decoder's tables and thresholds as C++ headers, in `src/generated`.

Run `make native-constants` after changing one. Each constant of a ported module keeps its name,
without a leading underscore, in the namespace `hiq::constants::<package>::<module>`.
"""

import ast
import inspect
import json
import textwrap
from collections.abc import Iterator
from importlib import import_module
from pathlib import Path
from pkgutil import iter_modules
from types import ModuleType

import numpy as np

from hiq_torch.qr import blocks, galois, info_bits, layout, segments, text
from hiq_torch.scan.finding import candidates, dotted
from hiq_torch.scan.reading import block_proof
from hiq_torch.scan.reading.classifier import DEFAULT_MODELS
from hiq_torch.symbol import codebook, patterns
from hiq_torch.symbol.dense import header, message

FOLDER = Path(__file__).parent / "src" / "generated"
NOTICE = "Written by export/native/generate.py from the Python package. Do not edit."

# The ported modules, by the header that they go to. None stands for all of a package's.
PACKAGES = {
    "qr": "blocks galois info_bits layout reed_solomon segments text",
    "symbol": "codebook container patterns",
    "symbol.dense": "header ldpc message placement scramble",
    "scan": "diagnosis search",
    "scan.loading": "limits",
    "scan.finding": None,
    "scan.geometry": None,
    "scan.reading": None,
    "scan.frames": None,
}

# Constants that only NumPy's way of working needs, or a part that the core does not have.
PYTHON_ONLY = {
    "qr.blocks": "LEVELS",
    "qr.galois": "PRODUCT INVERSE FLAT_PRODUCT",
    "qr.info_bits": "FORMAT_SIGNS",
    "qr.segments": "HEADER_BITS",
    "qr.text": "WINDOWS_1252 GUESS",
    "symbol.container": "SEAL_BYTES",
    "symbol.patterns": "CYAN MAGENTA YELLOW BLUE GREEN RED",
    "symbol.dense.message": "ALL_ONES",
    "scan.loading.limits": "MAX_PAGES MAX_FILE_BYTES MAX_PAGE_SECONDS",
    "scan.finding.candidates": "GROWTH",
    "scan.finding.dotted": "DISCS_PER_STEP PULL_MODULES",
    "scan.finding.finders": "NEIGHBORS_COMPARED",
    "scan.finding.neighbors": "EXACT_TREE",
    "scan.finding.pyramid": "REMAP_LIMIT",
    "scan.finding.regions": "ENDS BOTH_SIDES NEIGHBORS",
    "scan.geometry.version": "ROWS COLS",
    "scan.geometry.warp": "DEGREES LEGENDRE",
    "scan.reading.codeword": "DOUBTFUL_LLR",
    "scan.reading.layer": "ERASURE_SHARES CHECK_BYTES",
    "scan.reading.shades": "SIDES",
    "scan.frames.fusion": "SIDES",
}


def derived_tables() -> dict[ModuleType, dict[str, object]]:
    """What Python keeps in functions, dictionaries and other forms that C++ cannot take."""
    plans = [[blocks.block_plan(v, level) for v in layout.VERSIONS] for level in blocks.LEVELS]
    lines = [sorted({row for row, _ in layout.alignment_centers(v)}) for v in layout.ALL_VERSIONS]
    formats = list(info_bits.FORMAT_BITS)
    views = {
        name: getattr(candidates, f"_{name}") for name in ("NARROW", "MIDDLE", "WIDE", "GROWN")
    }
    check_bytes = range(min(plan.check_bytes for plan in plans[0]), galois.MOST_CHECK_BYTES)
    return {
        blocks: {
            "BLOCK_COUNTS": [[plan.count for plan in row] for row in plans],
            "CHECK_BYTES": [[plan.check_bytes for plan in row] for row in plans],
        },
        info_bits: {
            "FORMAT_LEVELS": [blocks.LEVELS.index(each.level) for each in formats],
            "FORMAT_MASKS": [each.mask for each in formats],
            "FORMAT_BITS": list(info_bits.FORMAT_BITS.values()),
            "VERSION_BITS": list(info_bits.VERSION_BITS.values()),
        },
        layout: {
            "LAST_STANDARD_VERSION": layout.VERSIONS[-1],
            "ALIGNMENT_LINES": padded([each and sorted({6, *each}) for each in lines]),
            "MASK_TILES": layout._mask_tiles()[:, :12, :12],
        },
        segments: {
            **{f"MODE_{mode.name}": mode.value for mode in segments.Mode},
            "COUNT_BITS": [segments.COUNT_BITS.get(mode, (0, 0, 0)) for mode in range(16)],
            "NUMERIC_GROUP_BITS": segments._PACKINGS[segments.Mode.NUMERIC].group_bits,
            "ALPHANUMERIC_GROUP_BITS": segments._PACKINGS[segments.Mode.ALPHANUMERIC].group_bits,
        },
        text: text_tables(),
        dotted: {"POSE_TEMPLATES": as_signed_bytes(dotted._POSE_TEMPLATES)},
        codebook: {
            "CODEBOOKS": padded([codebook.codebook(n).tolist() for n in codebook.LAYER_COUNTS])
        },
        header: {"FIRST_PERCENT": header.PERCENTS[0], "PERCENT_COUNT": len(header.PERCENTS)},
        message: {"CRC_TABLE": np.array(message._crc_table(), np.uint64)},
        patterns: {
            "LAST_ALIGNMENT_COLORS": [
                patterns.alignment_colors(2, n)[-1] for n in codebook.LAYER_COUNTS
            ]
        },
        candidates: {
            f"{name}_{field.upper()}": float(value) if field == "largest_px" else int(value)
            for name, view in views.items()
            for field, value in view._asdict().items()
        },
        block_proof: {
            "MATCHES_NEEDED": [0] * check_bytes[0]
            + [block_proof.matches_needed(count) for count in check_bytes]
        },
    }


def text_tables() -> dict[str, object]:
    """Codecs have Python's names, but for Shift JIS, whose registered name every host knows."""
    named = {"cp932": "windows-31j"}
    one_byte = sorted(
        {c for c in text.ECI_CODECS.values() if c.startswith(("cp", "iso8859", "ascii"))} - {*named}
    )
    halves = {codec: bytes(range(128, 256)).decode(codec, "replace") for codec in one_byte}
    halves["cp1252"] = text.WINDOWS_1252[128:]
    kanji, hanzi = (text._MODE_CODECS[mode] for mode in (segments.Mode.KANJI, segments.Mode.HANZI))
    return {
        "ECI_NUMBERS": list(text.ECI_CODECS),
        "ECI_CODECS": [named.get(codec, codec) for codec in text.ECI_CODECS.values()],
        "KANJI_CODEC": named[kanji],
        "HANZI_CODEC": hanzi,
        "ONE_BYTE_CODECS": one_byte,
        "UPPER_HALVES": np.array([list(map(ord, half)) for half in halves.values()], np.uint16),
    }


def padded(rows: list[list]) -> np.ndarray:
    """Rows of unequal length, filled up with zeros."""
    longest = np.array(max(rows, key=len))
    table = np.zeros((len(rows), *longest.shape), int)
    for index, row in enumerate(rows):
        table[index, : len(row)] = row
    return table


def as_signed_bytes(templates: np.ndarray) -> np.ndarray:
    """A quarter of the size. A correlation does not depend on a template's scale."""
    return np.round(127 * templates / abs(templates).max()).astype(np.int8)


def own_constants(module: ModuleType) -> Iterator[tuple[str, object]]:
    """The numbers, texts and arrays that a module assigns to names in capitals."""
    skipped = PYTHON_ONLY.get(module.__name__.removeprefix("hiq_torch."), "").split()
    for statement in ast.parse(inspect.getsource(module)).body:
        targets = statement.targets if isinstance(statement, ast.Assign) else []
        for node in (node for target in targets for node in ast.walk(target)):
            if isinstance(node, ast.Name) and node.id.isupper():
                name, value = node.id.lstrip("_"), getattr(module, node.id)
                if name not in skipped and is_plain(value):
                    yield name, value


def is_plain(value: object) -> bool:
    if type(value) in (list, tuple):
        return all(map(is_plain, value))
    return isinstance(value, int | float | str | bytes | np.number | np.ndarray)


def definition(name: str, value: object) -> str:
    """A NumPy array of pairs becomes one flat array of points."""
    array = np.array(list(value) if isinstance(value, bytes) else value)
    kind = c_type(array, is_bytes=isinstance(value, bytes))
    is_points = isinstance(value, np.ndarray) and array.ndim > 1 and array.shape[-1] == 2
    if is_points:
        kind, array = "Point", array.reshape(-1, 2).astype(float)
    sizes = "".join(f"[{size}]" for size in array.shape[: array.ndim - is_points])
    line = f"inline constexpr {kind} {name}{sizes} = {literal(array.tolist(), kind)};"
    if array.dtype.kind == "U":
        return line
    return textwrap.fill(line, 100, subsequent_indent="    ", break_on_hyphens=False)


def c_type(array: np.ndarray, is_bytes: bool) -> str:
    if array.dtype.kind in "fU":
        return "float" if array.dtype.kind == "f" else "const char*"
    if array.dtype == bool or is_bytes:
        return "std::uint8_t"
    if array.dtype.kind == "u" or array.dtype == np.int8:
        return f"std::{array.dtype}_t"
    return "int" if array.max() < 2**31 else "std::uint32_t"


def literal(value: object, kind: str) -> str:
    if isinstance(value, list):
        return "{" + ", ".join(literal(each, kind) for each in value) + "}"
    if isinstance(value, float):
        return f"{np.float32(0 if abs(value) < 1e-30 else value)!s}F"
    if isinstance(value, str):
        return json.dumps(value)
    return f"{value:#x}U" if kind in ("std::uint32_t", "std::uint64_t") else f"{value:d}"


def constants() -> dict[str, dict[str, dict[str, object]]]:
    """By package, then by module, then by name."""
    derived, found = derived_tables(), {}
    for package, listed in PACKAGES.items():
        path = import_module(f"hiq_torch.{package}").__path__
        names = listed.split() if listed else [each.name for each in iter_modules(path)]
        modules = {name: import_module(f"hiq_torch.{package}.{name}") for name in names}
        found[package.split(".")[-1]] = {
            name: dict(own_constants(module)) | derived.get(module, {})
            for name, module in modules.items()
        }
    return found


def files() -> dict[str, str]:
    """The text of each generated file, by its name."""
    models = " ".join(DEFAULT_MODELS.values())
    written = {"models.cmake": f"# {NOTICE}\nset(HIQ_DEFAULT_MODELS {models})\n"}
    for package, modules in constants().items():
        lines = [f"// {NOTICE}", "", "#pragma once", "", "#include <cstdint>", ""]
        lines.append('#include "numeric/points.hpp"')
        for module, values in modules.items():
            if values:
                lines += ["", f"namespace hiq::constants::{package}::{module} {{"]
                lines += [*(definition(*each) for each in values.items()), "}"]
        written[f"{package}.hpp"] = "\n".join(lines) + "\n"
    return written


if __name__ == "__main__":
    FOLDER.mkdir(parents=True, exist_ok=True)
    for file_name, contents in files().items():
        (FOLDER / file_name).write_text(contents)
