import shutil

import pytest

from hiq_torch import HiqError, shipped
from hiq_torch.sim import Camera, Light, Printer
from hiq_torch.sim.presets import save_presets
from hiq_torch.stress.cases import cases_of
from hiq_torch.stress.suite import load_suite

SUITE = """version = 1
description = "labels"
printers = ["laser", "inkjet"]
payload_bytes = [100, 200]
layers = [2, 3]
ec = ["M", "LLQ"]
sizes = ["2.5cm", 12]
target = 0.95
"""


@pytest.fixture
def load(tmp_path):
    def load(text, encoding="utf-8", **changes):
        (tmp_path / "suite.toml").write_bytes(text.encode(encoding))
        return load_suite(tmp_path / "suite.toml", **changes)

    return load


@pytest.mark.parametrize("name", shipped.names("suite"))
def test_shipped_suites_have_cases(name):
    assert cases_of(load_suite(name))


def test_layers_pair_with_the_levels_that_suit_them(load):
    suite = load(SUITE)
    assert (suite.levels, suite.sizes) == (["MM", "MMM", "LLQ"], (25, 12))
    assert len(cases_of(suite)) == 2 * 2 * 3


def test_levels_for_each_layer_imply_the_layers(load):
    assert load('ec = ["LM", "HHHH"]').levels == ["LM", "HHHH"]
    assert load(SUITE, ec=["LLM"]).levels == ["LLM"]
    assert load(SUITE, ec=["H"]).levels == ["HH", "HHH"]
    assert load('ec = "LLM"', layers=[2, 3]).levels == ["LLM"]


@pytest.mark.parametrize("name", shipped.names("suite"))
def test_shipped_suites_ask_for_qr_codes_and_dense_symbols_too(name):
    designs = [case.design for case in cases_of(load_suite(name))]
    assert any(each.is_qr_code for each in designs) and any(each.dense for each in designs)


def test_levels_alone_ask_for_standard_symbols_alone():
    assert (load_suite("quick", ec="LLM").rates, load_suite("quick").rates) == ((), (0.8,))
    assert load_suite("quick", ec="LLM", rates=0.7).rates == (0.7,)


def test_another_question_drops_the_description(load):
    assert load(SUITE, trials=3, seed=1).description == "labels"
    assert load(SUITE, payload_bytes=5).description == ""


@pytest.mark.parametrize(
    ("text", "changes", "conditions"),
    [
        (
            'lights = "led"\ncameras = "photo"',
            {"printers": ["mine.toml", "inkjet", "chart.toml"]},
            ["mine mine", "led photo", "led photo"],
        ),
        ("trials = 1", {"printers": "mine.toml", "lights": "outdoor"}, ["outdoor mine"]),
        ('printers = ["mine.toml", "other.toml"]', {}, ["mine mine", "other other"]),
        ('printers = "mine.toml"\ncameras = "photo"', {}, ["mine photo"]),
    ],
)
def test_a_calibrated_printer_brings_its_light_and_camera(
    load, tmp_path, monkeypatch, text, changes, conditions
):
    monkeypatch.chdir(tmp_path)
    for name in ("mine.toml", "other.toml"):
        save_presets(name, Printer.load("laser"), Light(), Camera())
    save_presets("chart.toml", Printer.load("laser"))
    cases = cases_of(load(text, **changes))
    assert [" ".join(x.name for x in case.lights + case.cameras) for case in cases] == conditions


def test_a_symbol_is_plain_only_if_it_must_be(load):
    cases = cases_of(load("payload_bytes = [8853, 8859]"))
    assert [case.design.plain for case in cases] == [False, True]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_a_file_from_windows_is_the_same_suite(load, encoding):
    saved = "# Größe\n" + SUITE.replace("printers", "Printers").replace("LLQ", "llq")
    saved = saved.replace("2.5cm", "2,5 CM").replace("\n", "\r\n")
    assert load(saved, encoding) == load(SUITE)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("trails = 5", "line 1: unknown key 'trails'.* trials"),
        ('printers = "lazer"', "unknown printer 'lazer'.* laser"),
        ('lights = ["indoor", "sun"]', "unknown light 'sun'.* outdoor"),
        ('models = "svm"', "unknown model 'svm'.* lsvm.* paper"),
        ('sizes = "30 furlongs"', "line 1.*30 furlongs.* 4cm"),
        ("sizes = 0.01", "from 1 to 2000 mm"),
        ("sizes = [12,5, 14,5]", "decimal commas"),
        ("target = 0,9", "line 1.*decimal point"),
        ("target = 90", "target = 90"),
        ("payload_bytes = [2,900]", "thousands"),
        ("trials = true", "trials = True"),
        ('ec = "X"', "L, M, Q and H"),
        ('layers = 2\nec = "LLM"', "LLM suits 2 layers"),
        ("# nothing", "is empty"),
        ("lights = []", "lights"),
        ("payload_bytes = 9000", "9000 bytes do not fit.* LLL with 8859"),
        ('layers = 2\nmodels = "qda"', "qda reads 3-layer codes"),
        ("rates = 80", "80: should be from 0.32 to 0.95"),
        ("ec = []", "give an ec .* or rates"),
        ("payload_bytes = 30000\nrates = 0.8", "do not fit.* dense at 0.8 .* raise the rates"),
        ('ec = []\nrates = 0.8\nmodels = "paper"', "paper reads no dense"),
        ("version = 2\nnovelty = 1", "version 2; update"),
    ],
)
def test_a_mistake_is_named(load, text, message):
    with pytest.raises(HiqError, match=message) as error:
        cases_of(load(text))
    assert "\n" not in str(error.value)


@pytest.mark.parametrize(
    "text",
    [
        f"sizes = {list(range(1, 300))}",
        f"sizes = {list(range(1, 200))}\npayload_bytes = {list(range(1, 200))}",
        f"sizes = {list(range(1, 200))}\ntrials = 100_000",
    ],
    ids=["values", "combinations", "scans"],
)
def test_a_suite_past_the_limits_is_refused(load, text):
    with pytest.raises(HiqError, match="limit"):
        load(text)


def test_paths_are_relative_to_the_suite_and_only_twins_show_theirs(load, tmp_path):
    for name in ("a/mine.toml", "b/mine.toml", "b/other.toml"):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        shutil.copy(shipped.find("printer", "laser"), tmp_path / name)
    suite = load("printers = ['a/mine.toml', 'b\\mine.toml', 'b/other.toml', 'Inkjet']")
    names = [case.printer.name for case in cases_of(suite)]
    assert names == [
        str(tmp_path / "a/mine.toml"),
        str(tmp_path / "b/mine.toml"),
        "other",
        "inkjet",
    ]
