import numpy as np
import pytest
import torch
from PIL import Image

from hiq_torch.cli import main
from hiq_torch.data.datasets import add_grid
from hiq_torch.sim import Printer, Simulator
from hiq_torch.symbol.encoder import random_bits
from hiq_torch.symbol.grid import ModuleGrid, estimate_white

RGB_CHART = """BEGIN_DATA_FORMAT
RGB_R RGB_G RGB_B LAB_L LAB_A LAB_B
END_DATA_FORMAT
BEGIN_DATA
255 255 255 95 0 -2
255 255 0 89 -5 90
255 0 255 50 70 -5
255 0 0 48 66 45
0 255 255 57 -35 -48
0 255 0 51 -62 27
0 0 255 27 20 -45
0 0 0 18 0 0
END_DATA
"""


def calibrate(*arguments):
    with pytest.raises(SystemExit) as done:
        main(["calibrate", *map(str, arguments)])
    return done.value.code


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "chart.txt").write_text(RGB_CHART)
    return tmp_path


def test_grids_of_mixed_sizes_give_one_file_for_printer_light_and_camera(capsys):
    simulator = Simulator()
    for version, module_mm in ((1, 0.5), (2, 0.5), (3, None), (4, None), (5, None)):
        bits = random_bits(version, 4, np.random.default_rng(0))
        samples = simulator.grids(torch.tensor(bits)[None], 0.5, simulator.draw(1, version))
        samples = samples[0].movedim(0, -1).numpy()
        add_grid("data", ModuleGrid(samples, estimate_white(samples), bits, module_mm=module_mm))
    assert calibrate("data", "-o", "my.toml", "--steps", 3, "--size", "15mm") == 0
    mine = Simulator("my.toml", "my.toml", "my.toml")
    for (preset,) in (mine.printers, mine.lights, mine.cameras):
        assert preset.fitted and preset.source == "fitted to 4 captures in data"
    assert Image.open("my.comparison.png").width > 1000
    said = capsys.readouterr().err
    assert "Verdict: on 1 held-out capture," in said and "layer 4:" in said
    assert "how near your phones come" in said and "the verdict may flatter it" in said
    assert said.endswith("stress --printer my.toml -o report\n")


def test_a_chart_gives_a_printer(capsys):
    assert calibrate("chart.txt", "-o", "my.toml", "--printer", "inkjet") == 0
    assert "8 patches; mean ΔE 0." in capsys.readouterr().err
    assert Printer.load("my.toml").ink_spread_mm == Printer.load("inkjet").ink_spread_mm


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("chart.txt -o chart.txt", "ends with .toml"),
        ("missing -o my.toml", "no such file"),
        (". -o my.toml", "not a data set"),
        ("chart.txt -o my.toml --printer lazer", "unknown printer"),
    ],
)
def test_a_mistake_is_named_and_writes_nothing(arguments, message, folder, capsys):
    assert calibrate(*arguments.split()) == 2
    assert message in capsys.readouterr().err
    assert [path.name for path in folder.iterdir()] == ["chart.txt"]
