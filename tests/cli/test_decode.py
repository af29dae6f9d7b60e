import base64
import json
import shutil
import subprocess
import sys
from pathlib import Path

import cv2
import numpy as np
import pytest
from PIL import Image

from hiq_torch import encode, shipped
from hiq_torch.cli import main
from hiq_torch.symbol.writers.pdf import Page, Placed, pdf_document
from tests.scan.geometry.drawings import bare_finders, ruined_sheet

BINARY = bytes(range(256)) + b"\xff\r\n"


@pytest.fixture
def run(tmp_path, monkeypatch, capsysbinary):
    monkeypatch.chdir(tmp_path)
    Image.new("RGB", (60, 60), "white").save("blank.png")
    Path("cut.png").write_bytes(Path("blank.png").read_bytes()[:60])
    for name, payload in {"one": "first", "two": "second", "binary": BINARY}.items():
        encode(payload).save(f"{name}.png", module_px=4)

    def run(*arguments, status=0):
        with pytest.raises(SystemExit) as stopped:
            main(["decode", *arguments])
        out, err = capsysbinary.readouterr()
        assert stopped.value.code == status, err
        return out, err.decode()

    return run


def json_lines(printed):
    return [json.loads(line) for line in printed[0].splitlines()]


def contents(folder, pattern="*"):
    return {path.name: path.read_bytes() for path in Path(folder).glob(pattern)}


def test_bytes_arrive_exactly_through_pipes(hiq):
    image = hiq("encode", "-i", "-", "-o", "-", stdin=BINARY).stdout
    assert hiq("decode", "-", stdin=image).stdout == BINARY


def test_a_search_that_is_cut_short_says_so(run):
    tiles = Image.fromarray(bare_finders(14)).convert("RGB")
    tiles.paste(Image.open("one.png"))
    tiles.save("tiles.png")
    printed = run("tiles.png", "one.png", "--json", status=3)
    assert [(len(each["codes"]), each["cut_short"]) for each in json_lines(printed)] == [
        (1, True),
        (1, False),
    ]
    assert "tiles.png: the search stopped at its limit" in printed[1]


def test_json_warns_of_a_further_code_that_did_not_read(run):
    Image.fromarray(ruined_sheet()[0]).save("sheet.png")
    (line,) = json_lines(run("sheet.png", "--json"))
    assert (len(line["codes"]), line["error"]) == (4, None)
    assert line["warning"].startswith("format: ")


def test_bytes_arrive_exactly_in_a_file(run):
    assert run("binary.png", "-o", "out.bin") == (b"", "")
    assert Path("out.bin").read_bytes() == BINARY


@pytest.mark.parametrize("layers", [1, 2, 3, 4])
@pytest.mark.parametrize(("name", "cmyk"), [("a.pdf", False), ("a.pdf", True), ("a.tiff", True)])
@pytest.mark.filterwarnings("ignore:four layers")
def test_what_is_written_for_print_is_read(run, layers, name, cmyk):
    encode(BINARY, layers=layers).save(name, size="30mm", cmyk=cmyk)
    assert run(name)[0] == BINARY


def test_json_has_a_line_for_every_file_and_a_bad_one_stops_nothing(run):
    names = ["cut.png", "./one.png", "absent.png", "blank.png", "binary.png"]
    lines = json_lines(run("--json", *names, status=2))
    assert [line["file"] for line in lines] == names
    assert [line["error"] is None for line in lines] == [False, True, False, False, True]
    assert [len(line["codes"]) for line in lines] == [0, 1, 0, 0, 1]
    keys = {"file", "error", "warning", "cut_short", "ms", "codes", "parts"}
    assert all(line.keys() == keys for line in lines)
    text, binary = lines[1]["codes"][0], lines[4]["codes"][0]
    assert (text["text"], text["version"], text["layers"], text["page"]) == ("first", 1, 3, 1)
    np.testing.assert_allclose(
        text["corners"], [(16, 16), (100, 16), (100, 100), (16, 100)], atol=1
    )
    assert (base64.b64decode(binary["payload_base64"]), binary["text"]) == (BINARY, None)


def test_exit_status_and_messages(run):
    assert run("one.png", "two.png") == (b"first\nsecond\n", "")
    out, err = run("blank.png", "one.png", status=1)
    assert (out, err.count("\n")) == (b"first\n", 1)
    assert err.startswith("hiq: blank.png: ")
    assert run("cut.png", "blank.png", status=2)[1].startswith("hiq: cut.png: damaged")


def test_closed_standard_streams(run, monkeypatch):
    monkeypatch.setattr(sys, "stdin", None)
    assert run("-", status=2) == (b"", "hiq: -: standard input is closed\n")
    monkeypatch.setattr(sys, "stderr", None)
    assert run("blank.png", "one.png", status=1)[0] == b"first\n"


def test_no_output_file_without_a_payload(run):
    run("blank.png", "-o", "out.bin", status=1)
    assert not Path("out.bin").exists()


def test_a_folder_is_its_images(run):
    Path("empty").mkdir()
    lines = json_lines(run("--json", "empty", ".", status=2))
    names = ["empty", "binary.png", "blank.png", "cut.png", "one.png", "two.png"]
    assert [line["file"] for line in lines] == names
    assert lines[0]["error"] == "the folder holds no images"


def test_several_codes_never_share_a_file(run):
    pages = [Page(30, 30, [Placed(encode(text).bits, 5, 5, 0.8)]) for text in ("page 1", "page 2")]
    Path("both.pdf").write_bytes(pdf_document(pages))
    (line,) = json_lines(run("both.pdf", "-o", "out.txt", "--json"))
    assert [code["page"] for code in line["codes"]] == [1, 2]
    assert contents(".", "out*") == {"out-1.txt": b"page 1", "out-2.txt": b"page 2"}
    assert "two.png -> next-2" in run("one.png", "two.png", "-o", "next")[1]
    assert contents(".", "next*") == {"next-1": b"first", "next-2": b"second"}


def test_an_output_folder_keeps_what_it_holds(run):
    run("one.png", "binary.png", "-o", "out/")
    Path("two.png").replace("one.png")
    run("one.png", "-o", "out")
    assert contents("out") == {"one.txt": b"first", "binary.bin": BINARY, "one-2.txt": b"second"}


def test_an_input_is_never_overwritten(run):
    Path("two.png").rename("a-1.png")
    before = contents(".")
    assert "overwrite its own image" in run("one.png", "-o", "./one.png", status=2)[1]
    run("one.png", "a-1.png", "-o", "a.png")
    assert contents(".") == before | {"a-2.png": b"first", "a-3.png": b"second"}


def test_unrelated_binary_payloads_on_one_stream_get_one_warning(run):
    assert run("binary.png", "one.png", "binary.png")[1].count("warning: several unrelated") == 1
    assert run("binary.png")[1] == ""
    assert "warning" not in run("binary.png", "one.png", "-o", "out")[1]


def test_an_encoding_changes_the_text_but_not_the_bytes(run):
    encode("Да".encode("cp1251")).save("old.png")
    for frames in ([], ["--frames"]):
        (line,) = json_lines(run("old.png", "--json", "--encoding", "windows-1251", *frames))
        assert line["codes"][0]["text"] == "Да"
    assert run("old.png", "--encoding", "cp1251")[0] == b"\xc4\xe0"
    assert run("old.png", "one.png", "--encoding", "x", status=2)[1].count("unknown encoding") == 1


def test_control_characters_do_not_reach_a_terminal(run, monkeypatch):
    encode("a\x1b[2J\x9b\rb\r\nc 码").save("tricky.png")
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    assert run("tricky.png")[0].decode() == "a\\x1b[2J\\x9b\\rb\nc 码\n"
    for arguments in (["binary.png", "-o", "-"], ["--json", "tricky.png"]):
        assert run(*arguments)[0].decode().removesuffix("\n").isprintable()
    assert "\x1b" not in run("\x1b[2J.png", status=2)[1]


@pytest.mark.parametrize("plain", [False, True])
def test_a_gray_copy_is_never_one_layers_share(run, plain):
    Image.fromarray(encode(BINARY, plain=plain).to_array(4)).convert("L").save("gray.png")
    with pytest.raises(SystemExit):
        main(["decode", "gray.png", "-o", "out.bin"])
    assert contents(".", "out*") in ({}, {"out.bin": BINARY})


@pytest.fixture
def views():
    """Two views of one code, each with a different part covered."""
    image = encode(BINARY * 4, ec="L").to_array(4)
    covered = []
    for rows in (slice(60, 130), slice(180, 250)):
        covered.append(image.copy())
        covered[-1][rows, 60:-30] = 128
    return covered


def test_frames_add_up_and_stop_at_the_first_whole_code(run, views):
    for index, view in enumerate(views):
        Image.fromarray(view).save(f"{index}.png")
    (line,) = json_lines(run("--json", "--frames", "0.png", "blank.png", status=1))
    assert line["codes"] == []
    assert line["error"].endswith("(after frame 2)")
    out, err = run("--frames", "0.png", "1.png", "never-opened.png")
    assert out == BINARY * 4
    assert err.splitlines()[-1].startswith("frame 2: ")


def test_frames_go_on_past_a_bad_file(run):
    printed = run("--json", "--frames", "cut.png", "one.png", status=2)
    assert [code["text"] for line in json_lines(printed) for code in line["codes"]] == ["first"]
    assert "cut.png: damaged" in printed[1]
    (line,) = json_lines(run("--json", "--frames", "cut.png", "absent.png", status=2))
    assert line["error"].startswith("damaged")


def test_a_video(run, views, hiq):
    writer = cv2.VideoWriter("clip.avi", cv2.VideoWriter.fourcc(*"FFV1"), 10, views[0].shape[:2])
    for view in views:
        writer.write(view[..., ::-1])
    writer.release()
    assert run("--frames", "clip.avi")[0] == BINARY * 4
    assert "--frames" in run("clip.avi", status=2)[1]
    cut = hiq("decode", "--frames", "-", stdin=b"\0\0\0\x10ftypisom\0\0\0\0", status=2)
    assert cut.stderr == b"hiq: -: damaged or unsupported video\n"


def test_libtiff_adds_nothing_to_the_one_line(run, hiq):
    encode("a").save("a.tiff")
    data = Path("a.tiff").read_bytes()
    Path("a.tiff").write_bytes(data[:20] + b"\xff" * 100 + data[120:])
    (line,) = hiq("decode", "a.tiff", status=2).stderr.splitlines()
    assert line.startswith(b"hiq: a.tiff: damaged TIFF")


@pytest.mark.parametrize("option", ["--paper", "--no-feedback", "--model=qda-cmi"])
def test_decoder_options(run, option):
    assert run("binary.png", option)[0] == BINARY


def test_a_bad_model_is_refused_once(run):
    out, err = run("one.png", "two.png", "--model", "cut.png", status=2)
    assert (out, err.count("\n")) == (b"", 1)


def test_each_image_has_its_own_debug_folder(run):
    run("one.png", "one.png", "--debug", "steps")
    assert {path.parent.name for path in Path("steps").glob("*/*.png")} == {"1-one", "2-one"}


def test_decoding_a_png_imports_nothing_heavy(run):
    command = [sys.executable, "-X", "importtime", "-m", "hiq_torch", "decode", "one.png"]
    done = subprocess.run(command, capture_output=True, text=True)
    imported = {line.split("|")[-1].strip() for line in done.stderr.splitlines()}
    assert done.stdout == "first"
    assert "cv2" in imported
    assert not imported & {"torch", "scipy", "pi_heif", "pypdfium2", "PIL.ImageCms"}


def test_results_name_the_model_and_no_file_stands_in_for_a_shipped_name(run):
    shutil.copy(shipped.find("model", "qda"), "cnn.onnx")
    for given, used in (("cnn", "cnn"), ("./cnn", "cnn.onnx"), ("cnn-2", "cnn")):
        (line,) = json_lines(run("one.png", "--json", "--model", given))
        assert line["codes"][0]["model"] == used
    assert "3-layer codes: the shipped cnn" in str(run("one.png", "--model", "cnn")[1])
