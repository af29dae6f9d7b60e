"""hiq-read, against `hiq decode --json` on the same files."""

import json
import subprocess
from dataclasses import replace

import numpy as np
import pytest

from benchmarks.native.programs import BUILD, as_ppm, as_y4m, payloads
from export.native.tests.scenes import PAYLOAD
from hiq_torch import encode, split
from hiq_torch.cli import main
from hiq_torch.qr import layout
from tests.scan.photos import bands, covered

SMALL = encode(b"small").to_array(4)


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def hiq_read(*arguments, stdin=b""):
    done = subprocess.run([BUILD / "hiq-read", *arguments], input=stdin, capture_output=True)
    assert done.stdout.isascii()
    assert not done.stderr
    return done.returncode, [json.loads(line) for line in done.stdout.splitlines()]


def written(tmp_path, images):
    names = [f'{number} "é".ppm' for number in range(len(images))]
    for name, image in zip(names, images, strict=True):
        (tmp_path / name).write_bytes(as_ppm([image]))
    return names


def comparable(line):
    codes = [
        code | {"corners": pytest.approx(np.ravel(code["corners"]), abs=0.5)}
        for code in line["codes"]
    ]
    return line | {"ms": None, "codes": codes}


def scrambled(symbol):
    noise = np.random.default_rng(0).random(symbol.bits.shape) < 0.5
    return replace(symbol, bits=symbol.bits ^ (noise & layout.data_modules(symbol.version)))


def inputs():
    parts = [each.to_array(3) for each in split(PAYLOAD[:200], version=2)]
    large = encode(PAYLOAD, ec="L")
    yield pytest.param(
        [],
        [encode('a\0"é🙂\x1b').to_array(3), encode(b"\xff\x80\x81", dense=True).to_array(3)],
        id="codes",
    )
    yield pytest.param([], [SMALL, np.full((40, 50), 200, np.uint8), SMALL[:70]], id="no code")
    yield pytest.param(
        [], [np.hstack([SMALL, scrambled(encode(b"other")).to_array(4)])], id="one of two"
    )
    yield pytest.param([], [parts[-1], SMALL, *parts[:-1]], id="parts")
    yield pytest.param([], [parts[0], SMALL, parts[2]], id="missing parts")
    yield pytest.param(["--frames"], [covered(large, band) for band in bands(large)], id="frames")
    yield pytest.param(["--frames"], parts, id="frames of parts")
    yield pytest.param(["--frames"], parts[1:], id="frames of too few parts")
    yield pytest.param(["--frames"], [SMALL[:70]] * 2, id="frames without a code")


@pytest.mark.parametrize(("options", "images"), list(inputs()))
def test_lines_and_status_are_those_of_hiq_decode(tmp_path, capfd, options, images):
    names = written(tmp_path, images)
    with pytest.raises(SystemExit) as stop:
        main(["decode", "--json", *options, *names])
    expected = [comparable(json.loads(line)) for line in capfd.readouterr().out.splitlines()]
    status, lines = hiq_read(*options, *names)
    for line in lines:
        line["ms"] = None
        for code in line["codes"]:
            code["corners"] = np.ravel(code["corners"])
    assert (status, lines) == (stop.value.code, expected)


def test_files_open_however_they_were_saved(tmp_path):
    height, width, _ = SMALL.shape
    video = as_y4m([SMALL[:-1, :-1]])
    files = {
        "comments": b"P6\n# by hand\r\n%d\t%d #\n255\n" % (width, height) + SMALL.tobytes() + b"\n",
        "16 bits": b"P6 %d %d 65535\n" % (width, height)
        + (SMALL.astype(int) * 257).astype(">u2").tobytes(),
        "4 bits": b"P6 %d %d 15\n" % (width, height) + (SMALL // 17).tobytes(),
        "odd sides": video,
        "mpeg": video.replace(b"C420jpeg", b"C420mpeg2 XYSCSS=420MPEG2 XCOLORRANGE=LIMITED"),
        "frame options": video.replace(b" C420jpeg\nFRAME", b"\nFRAME Ip"),
    }
    for name, contents in files.items():
        (tmp_path / name).write_bytes(contents)
    status, lines = hiq_read(*files, "-", stdin=as_ppm([SMALL]))
    assert (status, [payloads(line) for line in lines]) == (0, [[b"small"]] * 7)


def test_each_frame_of_a_file_is_a_page():
    _, [line] = hiq_read("-", stdin=as_y4m([SMALL, 0 * SMALL, SMALL]))
    assert [code["page"] for code in line["codes"]] == [1, 3]


def test_a_bad_file_gets_its_cause_and_the_others_are_still_read(tmp_path):
    files = {
        "is empty": b"",
        "not a binary PPM": b"\x89PNG\r\n",
        "header is damaged": b"P6 99999999999 1 255\n",
        "middle of a frame": b"P6 1000000 1000000 255\nabc",
        "4:2:0": b"YUV4MPEG2 W2 H2 C444\nFRAME\n" + bytes(12),
        "no frames": b"YUV4MPEG2 W2 H2\n",
    }
    for number, contents in enumerate(files.values()):
        (tmp_path / str(number)).write_bytes(contents)
    status, (*lines, good) = hiq_read(*"012345", "absent", ".", "-", stdin=as_ppm([SMALL]))
    assert (status, payloads(good)) == (2, [b"small"])
    for cause, line in zip([*files, "No such file", "Is a directory"], lines, strict=True):
        assert cause in line["error"]


def test_a_folder_without_graphs_is_named():
    done = subprocess.run([BUILD / "hiq-read", "--graphs", "none", "-"], capture_output=True)
    assert done.returncode == 2
    assert done.stderr == b"hiq-read: cannot read classifier-1.onnx or .ort in none\n"
