"""From the sheet to a model of one's own, through the commands."""

import errno
import hashlib
import os
import re
from pathlib import Path
from unittest.mock import Mock

import numpy as np
import onnx
import pypdfium2
import pytest
import torch
from PIL import ExifTags, Image

import hiq_torch
from hiq_torch import shipped
from hiq_torch.cli import main
from hiq_torch.data.collection.sheet import MODULE_MM, sheet_page, sheet_symbol
from hiq_torch.qr.layout import data_modules, version_of_size
from hiq_torch.scan import PAPER
from hiq_torch.sim import Printer, Simulator
from hiq_torch.stress import evaluate
from hiq_torch.symbol.grid import ModuleGrid, estimate_white
from hiq_torch.train import load_checkpoint, load_recipe, open_dataset, training

CORNERS = "16,16 276,16 276,276 16,276"  # of the sheet's version 12 in `photo`


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(training, "_SCORED_GRIDS", 8)

    def run(*arguments, status=0):
        with pytest.raises(SystemExit) as stop:
            main(list(map(str, arguments)))
        output = "".join(capsys.readouterr())
        assert stop.value.code == status, output
        return output

    return run


@pytest.fixture
def quick_export(monkeypatch):
    stock = onnx.load(shipped.find("model", "qda"))
    monkeypatch.setattr("hiq_torch.export.to_onnx", lambda model: stock)


def photo(symbol, name, spoiled=0.0, seed=0, exif=b"", channels=(2,)):
    """`spoiled` of the modules are wrong in `channels`: in blue, as when yellow is too faint."""
    rng = np.random.default_rng(seed)
    pixels = symbol.to_array(module_px=1)
    for channel in channels:
        inside = pixels[4:-4, 4:-4, channel]
        flipped = (rng.random(inside.shape) < spoiled) & data_modules(symbol.version)
        inside[flipped] = 255 - inside[flipped]
    pixels = 30 + 0.75 * pixels.repeat(4, 0).repeat(4, 1) + rng.normal(0, 3, 3)
    Image.fromarray(pixels.astype(np.uint8)).save(name, exif=exif)
    return name


def test_the_sheets_codes_never_change():
    bits = [sheet_symbol(version, 3).bits for version in MODULE_MM]
    bits += [sheet_symbol(12, layers).bits for layers in (1, 2, 4)]
    digest = hashlib.sha256(b"".join(each.tobytes() for each in bits)).hexdigest()
    assert digest[:16] == "e5998ccfcdf54504"


@pytest.mark.parametrize("paper", ["a4", "letter"])
def test_the_sheet_keeps_clear_of_a_printers_margins(paper):
    page = sheet_page(3, paper)
    for placed in page.symbols:
        side = placed.bits.shape[-1] * placed.module_mm
        assert 15 < placed.x_mm < page.width_mm - side - 15
        assert 40 < placed.y_mm < page.height_mm - side - 25


@pytest.mark.parametrize("turn", [None, Image.Transpose.ROTATE_90, Image.Transpose.FLIP_LEFT_RIGHT])
@pytest.mark.parametrize(("spoiled", "origin"), [(0, "its payload"), (0.2, "the known code")])
def test_a_sheet_code_is_labelled_even_if_it_does_not_decode(run, turn, spoiled, origin):
    symbol = sheet_symbol(12, 3)
    photo(symbol, "a.png", spoiled)
    if turn is not None:
        Image.open("a.png").transpose(turn).save("a.png")
    assert f"0.68 mm modules, labelled from {origin}" in run("collect", "a.png", "-o", "data")
    (grid,) = open_dataset("data")
    np.testing.assert_array_equal(grid.labels, symbol.bits)
    np.testing.assert_array_equal(grid.samples[..., 0] < 0.5, symbol.bits[0])
    assert grid.px_per_module == pytest.approx(4, rel=0.01)


def test_a_sheet_code_is_kept_even_if_every_layer_is_poor(run):
    symbol = sheet_symbol(12, 3)
    run("collect", photo(symbol, "a.png", 0.29, channels=range(3)), "-o", "data")
    (grid,) = open_dataset("data")
    np.testing.assert_array_equal(grid.labels, symbol.bits)


def test_an_own_code_is_labelled_only_by_its_own_file(run):
    mine, other = (hiq_torch.encode(np.random.default_rng(n).bytes(400)) for n in (0, 1))
    mine.save("mine.png"), other.save("other.png")
    photo(mine, "a.png", spoiled=0.2)
    assert "did not decode" in run("collect", "a.png", "-o", "d", "--code", "other.png", status=1)
    assert not Path("d").exists()
    run("collect", "a.png", "-o", "d", "--code", "other.png", "--code", "mine.png", "--size", "2cm")
    (grid,) = open_dataset("d")
    np.testing.assert_array_equal(grid.labels, mine.bits)
    assert grid.module_mm == pytest.approx(20 / mine.size)


def test_a_code_that_shares_only_its_padding_gives_no_labels(run):
    mine, other = (
        hiq_torch.encode(np.random.default_rng(n).bytes(400), version=12, ec="L") for n in (0, 1)
    )
    other.save("other.png")
    run("collect", photo(mine, "a.png", 0.2), "-o", "d", "--code", "other.png", status=1)


@pytest.mark.parametrize("corners", [CORNERS, "[[276, 276], [276, 16], [16, 16], [16.0, 276]]"])
def test_corners_serve_where_the_finders_are_lost(run, corners):
    image = Image.open(photo(sheet_symbol(12, 3), "a.png"))
    for x, y in ((16, 16), (248, 16), (16, 248)):
        image.paste((200, 200, 200), (x, y, x + 28, y + 28))
    image.save("a.png")
    assert "skipped" in run("collect", "a.png", "-o", "data", status=1)
    assert "added" in run("collect", "a.png", "-o", "data", "--corners", corners)
    (grid,) = open_dataset("data")
    assert np.mean((grid.samples[..., 0] < 0.5) == grid.labels[0]) > 0.97
    assert grid.px_per_module == pytest.approx(4, rel=0.01)


@pytest.mark.parametrize(
    ("corners", "message"),
    [
        ("1,2 3,4", "four points"),
        ("0,0 999,0 99,99 0,99", "outside"),
        ("0,0 99,99 99,0 0,99", "order"),
    ],
)
def test_impossible_corners_are_refused(run, corners, message):
    photo(sheet_symbol(12, 3), "a.png")
    assert message in run("collect", "a.png", "-o", "data", "--corners", corners, status=2)


def test_collect_says_what_it_skipped_and_goes_on(run):
    Path("photos").mkdir()
    Path("photos/1\x1b.png").write_bytes(b"no image")
    photo(sheet_symbol(12, 3), "photos/2.png"), photo(sheet_symbol(12, 3), "photos/3.png")
    photo(hiq_torch.encode("ordinary", layers=1), "photos/4.png")
    Image.new("RGB", (99, 99)).save("photos/5.png")
    report = run("collect", "photos", "-o", "data", status=2)
    assert "data: 1 added, 1 known, 2 skipped, 1 unreadable" in report
    assert "a 1-layer code in a data set of 3-layer" in report and "no code found" in report
    assert "\x1b" not in report


def test_photos_taken_within_seconds_form_one_group(run):
    for seed, second in enumerate((10, 12, 30)):
        exif = Image.Exif()
        exif.get_ifd(ExifTags.IFD.Exif)[ExifTags.Base.DateTimeOriginal] = (
            f"2020:01:01 09:00:{second}"
        )
        photo(sheet_symbol(12, 3), f"{seed}.jpg", seed=seed, exif=exif)
    run("collect", ".", "-o", "timed"), run("collect", ".", "-o", "told", "--burst")
    assert sorted(grid.group for grid in open_dataset("timed")) == ["0.jpg", "0.jpg", "2.jpg"]
    assert {grid.group for grid in open_dataset("told")} == {"0.jpg"}


@pytest.mark.parametrize("output", ["x", "x.safetensors", "x.onnx", "new/x.v2", "x.pt"])
def test_the_name_given_to_train_serves_every_command(run, quick_export, output):
    Path("r.toml").write_text('[model]\nkind = "qda"\n[fit]\nmodules = 2000\n[[digital]]\n')
    run("train", "r.toml", "-o", output)
    assert load_checkpoint(output).record.recipe.fit.modules == 2000
    assert "hello" in run("decode", photo(hiq_torch.encode("hello"), "a.png"), "--model", output)


def test_a_full_disk_leaves_the_earlier_results_whole(run, quick_export, monkeypatch):
    Path("r.toml").write_text('[model]\nkind = "qda"\n[fit]\nmodules = 2000\n[[digital]]\n')
    run("train", "r.toml", "-o", "x")
    run("collect", photo(sheet_symbol(12, 3), "a.png"), "-o", "data")
    photo(sheet_symbol(12, 3), "b.png", seed=1)
    before = {path: path.read_bytes() for path in Path().rglob("*.*")}
    write_bytes = Path.write_bytes

    def fill_up(path, contents):
        if path.suffix == ".md" or path.parent.name == "data":
            write_bytes(path, contents[:9])
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
        write_bytes(path, contents)

    monkeypatch.setattr(Path, "write_bytes", fill_up)
    assert "No space left" in run("train", "r.toml", "-o", "x", "--seed", 1, status=2)
    assert "No space left" in run("collect", "b.png", "-o", "data", status=2)
    assert {path: path.read_bytes() for path in Path().rglob("*.*")} == before


def test_an_output_that_cannot_be_written_fails_before_the_training(run):
    Path("file").touch()
    assert "cannot write" in run("train", "cnn", "-o", "file/model", status=2)
    assert "is an input" in run("train", "cnn", "--real", "a.mat", "-o", "a.mat", status=2)


def test_a_failed_export_keeps_the_checkpoint_and_no_stale_graph(run, monkeypatch):
    Path("r.toml").write_text('[model]\nkind = "qda"\n[fit]\nmodules = 2000\n[[digital]]\n')
    Path("x.onnx").write_bytes(shipped.find("model", "qda").read_bytes())
    monkeypatch.setattr("hiq_torch.export.to_onnx", lambda model: 1 / 0)
    assert "`hiq export x.safetensors -o x.onnx`" in run("train", "r.toml", "-o", "x", status=2)
    assert load_checkpoint("x").record.recipe.fit.modules == 2000
    assert not Path("x.onnx").exists()


def test_an_interrupt_says_that_the_same_command_resumes(run, monkeypatch):
    # Not by a real signal, which a job in the background ignores.
    monkeypatch.setattr(training, "descend", Mock(side_effect=KeyboardInterrupt))
    assert "the same command resumes" in run("train", "cnn", "-o", "x", status=130)


def test_a_users_model_is_not_taken_for_the_shipped_one(run, quick_export):
    output = run("train", "cnn", "--steps", 1, "-o", "cnn")
    assert "give yours as ./cnn" in output
    assert "The default for" not in Path("cnn.md").read_text()
    steps = [load_checkpoint(name).record.recipe.descent.steps for name in ("./cnn", "cnn")]
    assert steps == [1, load_recipe("cnn").descent.steps]


@torch.no_grad()
def photograph_the_sheet(simulator, versions):
    page = pypdfium2.PdfDocument("sheet.pdf")[0].render(600 / 72, rev_byteorder=True).to_numpy()
    for seed, placed in enumerate(sheet_page().symbols):
        if version_of_size(placed.bits.shape[-1]) in versions:
            centers = (np.arange(placed.bits.shape[-1]) + 0.5) * placed.module_mm
            rows, cols = (
                ((mm + centers) * 600 / 25.4).astype(int) for mm in (placed.y_mm, placed.x_mm)
            )
            printed = torch.tensor(page[rows][:, cols, :3] / 255).float().permute(2, 0, 1)[None]
            frames = simulator.frames(printed, placed.module_mm, simulator.draw(1, seed), crop=True)
            Image.fromarray(frames.to_arrays()[0]).save(f"photo-{seed}.png")


def test_a_user_with_an_unusual_printer_beats_the_stock_model(run):
    laser = Printer.load("laser")
    driver = {
        "cyan": (0.6, 0.25, 0.3, 0),
        "magenta": (0.1, 0.7, 0.55, 0),
        "yellow": (0, 0.1, 0.5, 0),
    }
    printer = laser.replace(
        driver=laser.driver.model_dump() | driver, color_conversion=1, driver_error=0
    )
    simulator = Simulator(printer, "indoor", "preview")
    run("sheet", "-o", "sheet.pdf")
    photograph_the_sheet(simulator, versions=(12, 17, 22))
    assert "3 added" in run("collect", *Path().glob("photo-*"), "-o", "data")
    run("calibrate", "data", "-o", "mine.toml", "--steps", 20)
    tuning = ("--from", "cnn", "--real", "data", "--preset", "mine.toml", "--steps", 48)
    output = run("train", "cnn", *tuning, "-o", "mine")

    bits = hiq_torch.encode(np.random.default_rng(0).bytes(1500)).bits
    with torch.no_grad():
        samples = simulator.grids(torch.tensor(bits)[None], 0.45, simulator.draw(8, seed=99))
    grids = [
        ModuleGrid(each, estimate_white(each), bits) for each in samples.movedim(1, -1).numpy()
    ]
    stock, own = (evaluate(grids, model, PAPER).ber for model in ("cnn", "mine"))
    assert own < 0.6 * stock
    assert re.search(r"fresh\); the starting model has [\d.]+%: a gain of", output)
    assert load_checkpoint("mine").record.recipe.descent.learning_rate < 0.01
