"""Findings as CSV and JSON."""

import csv
import io
import json
from dataclasses import asdict
from typing import Any

from hiq_torch.stress.plans import Case, Cell
from hiq_torch.stress.sizes import Answer
from hiq_torch.stress.study import Findings
from hiq_torch.stress.tally import Estimate
from hiq_torch.stress.wording import question_asked
from hiq_torch.symbol.codebook import LAYER_COUNTS

FORMAT = 1

_FORMULA_STARTS = ("=", "+", "-", "@")


def to_csv(findings: Findings) -> str:
    rows = _rows(findings)
    file = io.StringIO()
    writer = csv.writer(file)
    writer.writerow(rows[0])
    writer.writerows(map(_as_text, row.values()) for row in rows)
    return file.getvalue()


def to_json(findings: Findings) -> str:
    gradients = findings.gradients
    asked = {answer for question in findings.questions for answer in question.asked}
    best = {question.best for question in findings.questions if question.best.limit_mm}
    description = findings.suite.description or question_asked(findings)
    document = {
        "format": FORMAT,
        "simulated": True,
        "suite": findings.suite.model_dump() | {"description": description},
        "presets": [
            {"kind": kind, "name": name, "fitted": preset.fitted, "source": preset.source}
            for (kind, name), preset in findings.presets.items()
        ],
        "stages": findings.stages,
        "answers": [
            _answer(answer)
            | {"order_size_mm": answer.order_mm, "recommended": answer in best}
            | {"asked": answer in asked, "curve": _curve(answer)}
            for answer in findings.answers
        ],
        "scans": findings.scans,
        "wrong_payloads": [f"{trial}, {decoder.name}" for trial, decoder in findings.wrong],
        "sensitivity_model": gradients.model,
        "sensitivity_stands_in": gradients.stands_in,
        "sensitivity": [asdict(each) for each in gradients.ranking],
        "worst_case": _answer(findings.worst) | {"parameters": dict(gradients.worst.pinned)},
        "confusion": findings.headline.tally.confusion.tolist(),
        "cells": _rows(findings),
    }
    return json.dumps(document, indent=1) + "\n"


def _rows(findings: Findings) -> list[dict[str, Any]]:
    return [
        {"study": study, **_case(cell.case), **_cell(cell), **_kind(cell.case)}
        for study, cell in findings.cells()
    ]


def _answer(answer: Answer) -> dict[str, Any]:
    return _case(answer.case) | _kind(answer.case) | {"smallest_size_mm": answer.limit_mm}


def _curve(answer: Answer) -> list[dict[str, float | None]]:
    curve = answer.curve
    sizes_mm = sorted({cell.size_mm for cell in answer.cells} | {answer.advised_mm})
    points = zip(sizes_mm, curve.share(sizes_mm), *curve.band(sizes_mm), strict=True)
    return [
        {"size_mm": size_mm, **_columns("read_rate", Estimate(*map(float, shares)))}
        for size_mm, *shares in points
    ]


def _case(case: Case) -> dict[str, Any]:
    return {
        "printer": case.printer.name,
        "light": "; ".join(light.name for light in case.lights),
        "camera": "; ".join(camera.name for camera in case.cameras),
        "model": case.decoder.name,
        "payload_bytes": case.design.payload_bytes,
        "layers": case.design.layers,
        "ec": case.design.levels,
        "plain": case.design.plain,
        "version": case.design.version,
    }


def _kind(case: Case) -> dict[str, Any]:
    """Comes last in a row, so that the released columns keep their places."""
    return {"dense": case.design.dense, "rate": case.design.rate}


def _cell(cell: Cell) -> dict[str, Any]:
    tally = cell.tally
    row = {
        "size_mm": cell.size_mm,
        "module_mm": _rounded(cell.module_mm),
        "scans": tally.scans,
        "read": tally.read,
        "wrong": len(tally.wrong),
        **_columns("read_rate", tally.read_rate),
        "not_located": tally.scans - tally.located,
        **_columns("not_located_rate", tally.not_located_rate),
        **_columns("dfr", tally.decoding_failure_rate),
        "frames_to_read": _rounded(tally.frames_to_read),
        "ms_to_read": _rounded(tally.ms_to_read),
        **_columns("ber", tally.ber()),
    }
    for layer in LAYER_COUNTS:
        ber = tally.ber(layer) if layer <= cell.case.design.layers else None
        row |= _columns(f"ber_layer{layer}", ber)
    return row


def _columns(name: str, estimate: Estimate | None) -> dict[str, float | None]:
    values = map(_rounded, estimate or (None, None, None))
    return dict(zip((name, f"{name}_low", f"{name}_high"), values, strict=True))


def _rounded(value: float | None) -> float | None:
    return None if value is None else round(value, 6)


def _as_text(value: Any) -> Any:
    """A spreadsheet would run a name that starts like a formula, also after a `;` or a tab."""
    if not isinstance(value, str):
        return value
    parts = " ".join(value.split()).split(";")
    return ";".join(
        f"'{part}" if part.lstrip(' "').startswith(_FORMULA_STARTS) else part for part in parts
    )
