import itertools
import re

import numpy as np
import pytest

from hiq_torch.calibration.chart_fit import fit_chart, read_measurements
from hiq_torch.errors import HiqError
from hiq_torch.sim import Printer, spectra

BANDS = spectra.WAVELENGTHS_NM.astype(int)
PRIMARIES = Printer.load("inkjet").reflectance.primaries()
CMYK = np.array(
    [(*cmy, 0) for cmy in itertools.product((0, 0.5, 1), repeat=3)] + [(0, 0, 0, 0.5), (0, 0, 0, 1)]
)


def yule_nielsen(cmyk, dot_gain=0.1):
    *colors, black = cmyk + 4 * dot_gain * cmyk * (1 - cmyk)
    areas = [
        (1 - black) * np.prod([a if on else 1 - a for a, on in zip(colors, inks, strict=True)])
        for inks in itertools.product((0, 1), repeat=3)
    ]
    return (np.array([*areas, black]) @ np.sqrt(PRIMARIES)) ** 2


SPECTRA = np.array([yule_nielsen(cmyk) for cmyk in CMYK]).round(4)


def cgats(fields, values, device=CMYK):
    rows = [
        "\t".join([str(n + 1), f'"patch {n}"', *(f"{v:g}" for v in (*100 * cmyk, *row))])
        for n, (cmyk, row) in enumerate(zip(device, values, strict=False))
    ]
    return "\n".join(
        [
            'CGATS.17\nORIGINATOR\t"Müller, Druck"',
            "BEGIN_DATA_FORMAT",
            "\t".join(["SAMPLE_ID", "SAMPLE_NAME", *(f"CMYK_{ink}" for ink in "CMYK"), *fields]),
            f"END_DATA_FORMAT\nNUMBER_OF_SETS\t{len(rows)}\nBEGIN_DATA",
            *rows,
            "END_DATA\n",
        ]
    )


def cxf(apart=False):
    def inks(cmyk):
        named = zip(("Cyan", "Magenta", "Yellow", "Black"), 100 * cmyk, strict=True)
        values = "".join(f"<{name}>{value}</{name}>" for name, value in named)
        return f"<DeviceColorValues><ColorCMYK>{values}</ColorCMYK></DeviceColorValues>"

    def spectrum(values):
        tag = 'ReflectanceSpectrum StartWL="400"'
        return (
            f"<ColorValues><{tag}>{' '.join(map(str, values))}</ReflectanceSpectrum></ColorValues>"
        )

    groups = {"Target": [inks(c) + spectrum(s) for c, s in zip(CMYK, SPECTRA, strict=True)]}
    if apart:
        groups = {
            "Target": map(inks, CMYK),
            "M0_Measurement": map(spectrum, SPECTRA),
            "M2_Measurement": map(spectrum, SPECTRA / 2),
        }
    objects = "\n".join(
        f'<Object ObjectType="{kind}" Name="p{n}">{body}</Object>'
        for kind, bodies in groups.items()
        for n, body in enumerate(bodies)
    )
    return (
        '<?xml version="1.0" encoding="UTF-8"?>\n'
        '<CxF xmlns="http://colorexchangeformat.com/CxF3-core">'
        f"<Resources><ObjectCollection>{objects}</ObjectCollection></Resources></CxF>"
    )


CLEAN = cgats([f"SPECTRAL_NM{nm}" for nm in BANDS], SPECTRA)
COMMAS = re.sub(r"(\d)\.(\d)", r"\1,\2", CLEAN)
PAIRS = np.stack(np.broadcast_arrays(BANDS, SPECTRA), -1).reshape(len(CMYK), -1)
DIALECTS = {
    "clean": CLEAN.encode(),
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "UTF-16": CLEAN.encode("utf-16"),
    "code page": CLEAN.replace("\n", "\r\n").encode("cp1252"),
    "lower case": CLEAN.lower().encode(),
    "decimal commas": COMMAS.encode(),
    "semicolons": COMMAS.replace("\t", ";").replace("\n", ";;\n").encode(),
    "csv": CLEAN.replace("\t", ",").encode(),
    "a column of notes": COMMAS.replace("\t", ";").replace("\n", ";seen\n").encode(),
    "unquoted names": CLEAN.replace('"', "").replace("\n", "\t\t\n").encode(),
    "empty names": re.sub(r'"patch \d+"', "", CLEAN).encode(),
    "comments": CLEAN.replace("\n", " # note; one, two\n\n").encode(),
    "ti3": (
        cgats([f"SPEC_{nm}" for nm in BANDS], 100 * SPECTRA).replace("\t", " ") + CLEAN
    ).encode(),
    "pairs": cgats(["SPECTRAL_NM", "SPECTRAL_DEC"] * len(BANDS), PAIRS).encode(),
    "CxF": cxf().encode(),
    "CxF in UTF-16": cxf().replace("UTF-8", "UTF-16").encode("utf-16"),
    "mxf": cxf(apart=True).encode(),
}


def read(folder, content):
    path = folder / "chart.txt"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return read_measurements(path)


@pytest.mark.parametrize("dialect", DIALECTS)
def test_every_dialect_gives_the_same_patches(dialect, tmp_path):
    chart = read(tmp_path, DIALECTS[dialect])
    np.testing.assert_allclose(chart.device, CMYK)
    np.testing.assert_allclose(chart.spectra, SPECTRA)


def test_a_typeset_minus_is_a_minus(tmp_path):
    text = cgats(["LAB_L", "LAB_A", "LAB_B"], [(50, -3, 4)] * len(CMYK))
    chart = read(tmp_path, text.replace("-", "\N{MINUS SIGN}"))
    assert chart.lab[0].tolist() == [50, -3, 4]


def test_a_spectral_chart_gives_back_its_inks_and_dot_gain(tmp_path):
    fit = fit_chart(read(tmp_path, CLEAN), Printer.load("laser"), "a test")
    assert fit.error < 0.5 and fit.printer.fitted
    assert fit.printer.dot_gain[0] == pytest.approx(0.1, abs=0.02)
    np.testing.assert_allclose(fit.printer.reflectance.primaries(), PRIMARIES, atol=0.02)


@pytest.mark.parametrize("space", ["LAB", "XYZ"])
def test_a_chart_without_spectra_gives_inks_of_the_right_color(space, tmp_path):
    colour = spectra.import_colour()
    weights = spectra.color_matching() * spectra.lamp("D50")
    weights /= weights[1].sum()

    def lab(reflectance):
        return colour.XYZ_to_Lab(reflectance @ weights.T, colour.XYZ_to_xy(weights.sum(1)))

    values = lab(SPECTRA) if space == "LAB" else 100 * SPECTRA @ weights.T
    chart = read(tmp_path, cgats([f"{space}_{axis}" for axis in space], values))
    fitted = fit_chart(chart, Printer.load("laser"), "a test").printer.reflectance.primaries()
    assert np.linalg.norm(lab(fitted) - lab(PRIMARIES), axis=1).mean() < 1.5


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is not a CGATS"),
        (b"\x89PNG\r\n\x1a\n\0\0\0", "not a text file"),
        (CLEAN[:-200], "cut short"),
        (CLEAN.replace("SETS\t29", "SETS\t30"), "line 6: promises 30 patches, not 29"),
        (CLEAN.replace('"patch 1"\t0\t', '"patch 1"\t'), "line 9: 36 values for 37"),
        (CLEAN.replace('"patch 1"\t0', '"patch 1"\tnan'), "line 9: 'nan' is not a number"),
        (CLEAN.replace('"patch 1"\t0', '"patch 1"\t500'), "line 9: a device value of 500"),
        (CLEAN.replace("CMYK_", "SPOT_"), "no primaries.*spot color"),
        (cgats(["XYZ_X", "XYZ_Y", "XYZ_Z"], SPECTRA[:, :3], CMYK[:18]), "no primaries.*cyan"),
        (CLEAN.replace("SPECTRAL_NM", "D_"), "no spectral, LAB or XYZ"),
        (cxf()[:-20], "not valid XML.*line 30"),
        (cxf().replace(' StartWL="400"', ""), "object 'p0', StartWL"),
        ('<!DOCTYPE a [<!ENTITY b "c">]><a>&b;</a>', "XML entities"),
    ],
    ids=lambda value: str(value)[-24:],
)
def test_a_faulty_chart_is_refused_with_its_cause(content, message, tmp_path):
    with pytest.raises(HiqError, match=message):
        read(tmp_path, content)


@pytest.mark.parametrize("dialect", ["clean", "semicolons", "pairs", "CxF", "mxf"])
def test_damage_gives_sane_patches_or_one_line(dialect, tmp_path):
    rng, refused = np.random.default_rng(0), 0
    splices = [b"", b'"', b"\n", b";", b"\t", b"-", b"e999", b"9" * 400, b"<", b"&", b"#", b"\xff"]
    for _ in range(120):
        damaged = bytearray(DIALECTS[dialect])
        for start in (len(damaged) * rng.random(rng.integers(1, 4)) ** 2).astype(int):
            damaged[start : start + rng.choice([0, 1, 2, 40])] = splices[rng.integers(len(splices))]
        try:
            chart = read(tmp_path, bytes(damaged))
        except HiqError as error:
            assert "\n" not in str(error)
            refused += 1
        else:
            assert ((chart.device >= 0) & (chart.device <= 1)).all()
            assert ((chart.spectra >= 0) & (chart.spectra <= 2)).all()
    assert 0 < refused < 120


@pytest.mark.parametrize(
    ("name", "patches"),
    [("proof-cmyk.ti3", 2376), ("printer-rgb.cxf", 144), ("inkjet-rgb-i1profiler.txt", 400)],
)
def test_real_charts_give_printers_with_their_solids(name, patches, outside_data):
    chart = read_measurements(outside_data / "measurements" / name)
    assert len(chart.device) == patches
    assert fit_chart(chart, Printer.load("laser"), name).solid_error < 1


def test_a_real_spot_ramp_is_refused(outside_data):
    with pytest.raises(HiqError, match="no primaries"):
        read_measurements(outside_data / "measurements/spot-ramp-decimal-comma.txt")


def lab_chart(header):
    return cgats(["LAB_L", "LAB_A", "LAB_B"], SPECTRA[:, :3]).replace("\n", f"\n{header}\n", 1)


@pytest.mark.parametrize(
    ("header", "illuminant"),
    [
        ('MEASUREMENT_SOURCE "Illuminant A"', "D50"),
        ('INSTRUMENTATION "lamp: illuminant D65"\n# ILLUMINANT "A"', "D50"),
        ('MEASUREMENT_SOURCE "Illuminant=A"\nWEIGHTING_FUNCTION "ILLUMINANT, D65"', "D65"),
        ('ILLUMINATION_NAME "A"\nWEIGHTING_FUNCTION\t"ILLUMINANT,\tD50"', "D50"),
        ('KEYWORD "ILLUMINANT"\nilluminant "CIE D65/2"', "D65"),
        ("ILLUMINATION_NAME;F11;;", "FL11"),
        ('ILLUMINANT ""', "D50"),
    ],
)
def test_the_illuminant_is_that_of_the_colors_and_not_the_instruments(header, illuminant, tmp_path):
    assert read(tmp_path, lab_chart(header)).illuminant == illuminant


def test_an_unknown_illuminant_is_not_taken_for_d50(tmp_path):
    with pytest.raises(HiqError, match="unknown illuminant 'EMISSION'"):
        read(tmp_path, lab_chart('ILLUMINANT "Emission"'))


def test_a_cxf_color_has_the_illuminant_of_its_own_specification(tmp_path):
    color = '<ColorCIELab ColorSpecification="D65"><L>50</L><A>0</A><B>0</B></ColorCIELab>'
    specifications = "".join(
        f'<ColorSpecification Id="{name}"><TristimulusSpec><Illuminant>{name}</Illuminant>'
        "</TristimulusSpec></ColorSpecification>"
        for name in ("A", "D65")
    )
    text = re.sub("<ReflectanceSpectrum.*?</ReflectanceSpectrum>", color, cxf()).replace(
        "</Resources>",
        f"<ColorSpecificationCollection>{specifications}</ColorSpecificationCollection></Resources>",
    )
    assert read(tmp_path, text).illuminant == "D65"
