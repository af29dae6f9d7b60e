"""What a print buyer would call the codes, inks and parameters, and how numbers are written."""

from collections.abc import Sequence

from hiq_torch.stress.designs import AnyDesign
from hiq_torch.stress.tally import Estimate

_INKS = ("cyan", "magenta", "yellow")
_LEVELS = {"L": "low", "M": "medium", "Q": "high", "H": "highest"}
# Other parameters' names say enough.
_PARAMETERS = {
    "adaptation": "white balance's adaptation",
    "band_period_mm": "distance between the printer's bands",
    "band_width_mm": "width of the printer's bands",
    "bandwidth_nm": "width of the sensor's color filters",
    "black_spread_mm": "spread of black ink",
    "blue_nm": "sensor's blue peak",
    "blur_px": "lens blur",
    "chroma_blur_px": "camera's color smoothing",
    "chroma_shift_px": "camera's color offset",
    "color_conversion": "driver's color conversion",
    "color_error": "camera's color error",
    "driver_error": "driver's color error",
    "edge_blur_mm": "softness of printed edges",
    "field_of_view_deg": "lens's field of view",
    "fill": "code's share of the frame",
    "fringe_px": "lens's color fringes",
    "green_nm": "sensor's green peak",
    "ink_spread_mm": "spread of color inks",
    "jpeg_quality": "JPEG quality",
    "lux": "brightness of the light",
    "min_focus_mm": "closest focus distance",
    "misregistration_mm": "misalignment of the inks",
    "mosaic": "demosaicing blur",
    "motion_px": "motion blur",
    "outline_mm": "dark outline of printed tints",
    "red_nm": "sensor's red peak",
    "roll_deg": "rotation",
    "screen_depth": "halftone contrast",
    "screen_lpi": "halftone frequency",
    "sensor_px": "sensor's resolution",
    "tilt_deg": "tilt",
}


def code_name(design: AnyDesign) -> str:
    if design.is_qr_code:
        return "black-and-white QR code"
    kind = "dense" if design.dense else "standard"
    if design.layers == 1:
        return f"black-and-white {kind} code"
    return f"{kind} code in {2**design.layers} colors"


def correction_name(design: AnyDesign) -> str:
    if design.rate:
        return f"{1 - design.rate:.0%} error correction"
    usual = max(design.levels, key=design.levels.count)
    others = [
        f"{_LEVELS[level]} in {layer_name(layer, design.layers)}"
        for layer, level in enumerate(design.levels, 1)
        if level != usual
    ]
    name = f"{_LEVELS[usual]} error correction"
    return f"{name} ({listed(others)})" if others else name


def design_name(design: AnyDesign) -> str:
    return f"{code_name(design)} with {correction_name(design)}"


def layer_name(layer: int, layers: int) -> str:
    return f"the {_INKS[layer - 1]} layer" if layers == 3 else f"layer {layer}"


def parameter_name(parameter: str) -> str:
    return _PARAMETERS.get(parameter, parameter.removesuffix("_px").replace("_", " "))


def millimeters(size_mm: float) -> str:
    return f"{round(size_mm, 2):g} mm"


def percent(share: float | None) -> str:
    """Small shares keep their digits, and none but the whole shows as 100%."""
    if share is None:
        return "–"
    digits = 0 if share in (0, 1) or 0.1 <= share < 0.995 else 1 if share >= 0.01 else 2
    return f"{min(share, 0.999) if share < 1 else 1:.{digits}%}"


def interval(estimate: Estimate | None) -> str:
    return f"{percent(estimate.low)[:-1]}–{percent(estimate.high)}" if estimate else ""


def listed(names: Sequence[str], last: str = "and") -> str:
    return f" {last} ".join(filter(None, [", ".join(names[:-1]), names[-1]]))
