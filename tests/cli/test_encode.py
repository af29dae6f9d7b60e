import io
import os
import sys

import numpy as np
import pytest
import zxingcpp
from PIL import Image

from hiq_torch import capacity, decode, encode
from hiq_torch.cli import main

ALL_BYTES = bytes(range(256))


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)

    def run(*arguments, status=0):
        with pytest.raises(SystemExit) as stopped:
            main(list(arguments))
        printed = capsys.readouterr()
        assert stopped.value.code == status, printed.err
        return printed

    return run


def zxing_payload(file):
    return b"".join(zxingcpp.read_barcode(layer).bytes for layer in Image.open(file).split())


def test_text_becomes_a_code_and_a_summary(run):
    printed = run("encode", "Größe 码", "-o", "new/code.png", "--size", "2.1cm")
    assert zxing_payload("new/code.png") == "Größe 码".encode()
    assert printed.out == ""
    assert "version 1, 3 layers" in printed.err
    assert "21.0 mm (29.0 with the margin), modules of 1.00 mm" in printed.err


def test_any_bytes_pass_through_pipes(hiq):
    done = hiq("encode", "-i", "-", "-o", "-", stdin=ALL_BYTES + b"\r\n")
    assert zxing_payload(io.BytesIO(done.stdout)) == ALL_BYTES + b"\r\n"


@pytest.mark.skipif(os.name != "posix", reason="arguments are bytes only on POSIX")
def test_an_argument_that_is_not_text_keeps_its_bytes(run):
    run("encode", os.fsdecode(b"caf\xe9 \xff!"), "-o", "a.png")
    assert zxing_payload("a.png") == b"caf\xe9 \xff!"


@pytest.mark.parametrize("kind", ["", "--dense"])
@pytest.mark.parametrize(
    ("data", "text"), [(b"01\x1d10\x1b[0m\xc3\xa9", "01\x1d10\x1b[0mé"), (b"\0\xff\xfe", None)]
)
def test_a_file_is_text_in_both_kinds_of_symbol_or_in_neither(run, tmp_path, kind, data, text):
    (tmp_path / "in").write_bytes(data)
    run(*f"encode -i in -o a.png {kind}".split())
    assert [(code.payload, code.text) for code in decode("a.png").codes] == [(data, text)]


def test_options_reach_the_symbol(run, tmp_path):
    (tmp_path / "in.bin").write_bytes(ALL_BYTES)
    options = "--layers 2 --ec mq --version 12 --color-patterns --shuffle --plain"
    run(*f"encode -i in.bin -o a.dat --format png --module-px 3 --quiet-zone 1 {options}".split())
    flags = {"color_patterns": True, "shuffle": True, "plain": True}
    symbol = encode(ALL_BYTES, layers=2, ec="MQ", version=12, **flags)
    np.testing.assert_array_equal(Image.open("a.dat"), symbol.to_array(3, 1))
    run("encode", "a", "-o", "a.TIF", "--cmyk", "--dpi", "1200")
    with Image.open("a.TIF") as tiff:
        assert (tiff.mode, tiff.info["dpi"]) == ("CMYK", (1200, 1200))


def test_warnings(run):
    assert "too small to read" in run("encode", "a", "-o", "a.pdf", "--size", "2mm").err
    assert "for the file's contents, use -i" in run("encode", "a.pdf", "-o", "b.pdf").err


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("-o a.png", "either TEXT or -i"),
        ("a -i big -o a.png", "either TEXT or -i"),
        ("-i absent -o a.png", "cannot read absent"),
        ("-i big -o a.png", "9000 bytes do not fit"),
        ("-i vast -o a.png", "the input is over 16 MB"),
        ("-i big -o ./big --format png", "overwrite its own input"),
        ("a -o a.png --size wide", "not a length"),
        ("a -o a.png --layers 5", "1 to 4 layers"),
        ("a -o new/ --format png", "new/ is a folder"),
        ("a -o big/a.png", "cannot write big/a.png"),
    ],
)
def test_a_refusal_is_one_line_and_writes_nothing(run, tmp_path, arguments, message):
    (tmp_path / "big").write_bytes(b"x" * 9000)
    with (tmp_path / "vast").open("wb") as file:
        file.truncate(2**25)
    (line,) = run("encode", *arguments.split(), status=2).err.splitlines()
    assert message in line
    assert sorted(path.name for path in tmp_path.iterdir()) == ["big", "vast"]


def test_an_image_is_not_written_to_a_terminal(run, monkeypatch):
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    assert run("encode", "a", "-o", "-", status=2).out == ""


def test_the_capacity_table(run):
    header, *rows = run("capacity", "--layers", "1").out.splitlines()
    assert header.endswith("bytes L  bytes M  bytes Q  bytes H")
    assert len(rows) == 40
    assert rows[0].split()[3:] == ["17", "14", "11", "7"]  # the standard's own table
    assert rows[-1].split()[3:] == ["2953", "2331", "1663", "1273"]
    assert run("capacity", "--ec", "l", "--plain").out.split()[-1] == "8859"
    assert run("capacity", "--ec", "LLM").out.split()[-1] == str(capacity(3, "LLM"))
    assert run("capacity", "--ec", "LL", status=2).out == ""


@pytest.mark.parametrize("kind", ["--layers 3 --ec L", "--layers 3 --dense --rate 0.9"])
@pytest.mark.parametrize("camera", ["", "--camera Large-Phone-2x"])
def test_the_capacity_table_names_its_camera_and_agrees_with_the_warning(run, kind, camera):
    printed = run(*f"capacity {kind} {camera}".split())
    header, *rows = printed.out.splitlines()
    assert f"({camera.lower().removeprefix('--camera ') or 'large-phone'})" in header
    assert "min mm is for a" in printed.err and printed.err.count("--camera") == 1
    side_mm = int(rows[9].split()[2])
    command = f"encode a -o a.svg --version 10 {kind} {camera} --size".split()
    assert "warning" not in run(*command, str(side_mm)).err
    assert f"at {side_mm} mm or more" in run(*command, str(side_mm - 1)).err


def test_the_capacity_table_says_where_its_advice_ends(run):
    finest = run("capacity", "--dense", "--layers", "4", "--rate", "0.95")
    assert "holds up to version" in finest.err
    assert "holds up to version" not in run("capacity", "--layers", "1").err


def test_the_capacity_table_names_the_rate_that_it_used(run):
    assert run("capacity", "--dense", "--rate", "0.333").out.splitlines()[0].endswith("bytes 0.33")


def test_a_camera_without_advice_is_refused(run):
    printed = run("capacity", "--camera", "preview", status=2)
    assert printed.out == "" and "`hiq stress --camera`" in printed.err


def test_the_sheet_says_which_codes_a_large_phone_may_not_read(run):
    said = run("sheet", "-o", "sheet.pdf").err
    assert "in 4 of its 6 codes" in said and "large phone" in said
