import json
import os
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from hiq_torch import decode, encode, split
from hiq_torch.cli import main
from tests.scan.foreign import ordinary_parts

PAYLOAD = np.random.default_rng(0).bytes(30_000)
SMALL = PAYLOAD[:300]


@pytest.fixture
def run(tmp_path, monkeypatch, capsysbinary):
    monkeypatch.chdir(tmp_path)
    Path("large.bin").write_bytes(PAYLOAD)
    Path("small.bin").write_bytes(SMALL)

    def run(command, status=0):
        with pytest.raises(SystemExit) as stopped:
            main(command.split())
        out, err = capsysbinary.readouterr()
        assert (stopped.value.code or 0) == status, err
        return out, err.decode()

    return run


@pytest.mark.parametrize(("kind", "count"), [("", 4), ("--dense", 2)])
def test_30_kb_in_png_files_and_in_one_pdf(run, kind, count):
    run(f"encode -i large.bin --split {kind} -o part.png --module-px 3")
    names = [f"part-{number}.png" for number in range(count, 0, -1)]
    assert sorted(path.name for path in Path().glob("part*")) == names[::-1]
    assert run(f"decode {' '.join(names)} -o out.bin") == (b"", "")
    assert Path("out.bin").read_bytes() == PAYLOAD
    run(f"encode -i large.bin --split {kind} -o all.pdf")
    assert run("decode all.pdf") == (PAYLOAD, "")


@pytest.mark.parametrize("folder", [".", "parts/"])
def test_a_folder_is_no_name_for_parts(run, folder):
    Path("parts").mkdir()
    _, said = run(f"encode -i small.bin --split --version 3 --format png -o {folder}", status=2)
    assert "is a folder" in said
    assert sorted(path.name for path in Path().rglob("*")) == ["large.bin", "parts", "small.bin"]


@pytest.mark.skipif(os.name != "posix", reason="needs a named pipe")
def test_no_parts_are_named_after_a_pipe(run):
    os.mkfifo("pipe")
    assert "write a PDF" in run("encode -i small.bin --split --format png -o pipe", status=2)[1]
    assert not list(Path().glob("pipe-*"))


def test_one_part_on_standard_output(run):
    image, said = run("encode short --split -o -")
    assert decode(image).codes[0].text == "short" and said.startswith("-: version 1")


def test_parts_among_other_inputs(run):
    run("encode -i small.bin --split --version 3 -o p.png")
    encode("other").save("other.png")
    assert run("decode p-2.png p-3.png p-1.png") == (SMALL, "")
    assert run("decode --frames p-2.png p-2.png p-3.png p-1.png")[0] == SMALL
    run("decode p-3.png other.png p-1.png p-2.png -o out")
    assert [Path(name).read_bytes() for name in ("out-1", "out-2")] == [b"other", SMALL]
    printed = run("decode --json p-3.png other.png p-1.png p-2.png")[0]
    lines = [json.loads(line) for line in printed.splitlines()]
    assert [(len(line["codes"]), line["error"]) for line in lines] == [(0, None), (1, None)] * 2
    assert lines[0]["parts"] == [{"number": 3, "count": 3}]


@pytest.mark.parametrize("frames", ["", "--frames"])
def test_a_missing_part_is_named_once_and_nothing_is_written(run, frames):
    run("encode -i small.bin --split --version 3 -o p.png")
    assert run(f"decode {frames} p-3.png p-1.png -o out", 1)[1].count("part 2 is missing") == 1
    assert not list(Path().glob("out*"))
    for line in run(f"decode {frames} --json p-3.png p-1.png", 1)[0].splitlines():
        assert "part 2 is missing" in json.loads(line)["error"]


def test_ordinary_parts_without_a_check(run):
    for name, shares in {"a": [b"a", b"b"], "b": [b"c", b"d"]}.items():
        for number, image in enumerate(ordinary_parts(shares, label=9), 1):
            Image.fromarray(image).save(f"{name}{number}.png")
    out, err = run("decode a2.png a1.png")
    assert (out, "nothing proves" in err) == (b"ab", True)
    out, err = run("decode a1.png b2.png a2.png b1.png", 1)
    assert (out, "different payloads" in err) == (b"", True)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("-i small.bin --plain -o p.png", "--plain"),
        ("-i small.bin --version 3 -o -", "--format pdf"),
        ("-i large.bin --version 10 -o p.png", "at most 5 symbols"),
        ("-i small.bin --version 1 -o p.png", "use a higher version"),
        ("-i small.bin --dense --ec H -o p.png", "no option 'ec'"),
        ("-i p-1.png -o p.png", "overwrite the input"),
    ],
)
def test_refusals_write_nothing(run, options, cause):
    Path("p-1.png").write_bytes(b"mine")
    assert cause in run(f"encode --split {options}", 2)[1]
    assert [path.read_bytes() for path in Path().glob("p*")] == [b"mine"]


def test_an_earlier_part_that_stays_behind_gets_a_warning(run):
    run("encode -i small.bin --split --version 3 -o p.png")
    assert "p-2.png was there before" in run("encode short --split -o p.png")[1]


def test_saving_from_python(tmp_path):
    symbols = split(SMALL, version=3)
    assert [path.name for path in symbols.save(tmp_path / "a.svg")] == [
        f"a-{number}.svg" for number in (1, 2, 3)
    ]
    (pdf,) = symbols.save(tmp_path / "a.pdf", size="20mm", cmyk=True)
    assert [(code.payload, code.page) for code in decode(pdf).codes] == [(SMALL, 3)]
