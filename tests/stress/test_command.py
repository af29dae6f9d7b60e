import csv
import errno
import json
import os
import re
import shutil
import socket
import subprocess
import sys
from html.parser import HTMLParser
from pathlib import Path

import pytest

from hiq_torch import decode, shipped
from hiq_torch.cli import main
from hiq_torch.stress import workers
from hiq_torch.stress.results import _as_text

FILES = ["report.html", "results.csv", "results.json"]
HOSTILE = "=SUM(1)<img src=x onerror=alert(1)>"
SMALL = [
    *("--printer", "laser", "--light", "indoor", "--payload", "60", "--ec", "LLL"),
    *(
        "--camera",
        "cuhk-phones",
        "--size",
        "3mm",
        "--size",
        "12mm",
        "--trials",
        "2",
        "--frames",
        "1",
    ),
]


def stress(*arguments):
    with pytest.raises(SystemExit) as stop:
        main(["stress", "--jobs", "1", *map(str, arguments)])
    return stop.value.code


def counts(folder):
    """All results but the times."""
    results = json.loads((folder / "results.json").read_text())
    return results | {"cells": [cell | {"ms_to_read": None} for cell in results["cells"]]}


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.text = [], ""
        self.feed(path.read_text())

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))

    def handle_data(self, data):
        self.text += data.replace("\N{NO-BREAK SPACE}", " ")


@pytest.fixture(scope="module")
def small(tmp_path_factory):
    folder = tmp_path_factory.mktemp("small")
    assert stress(*SMALL, "-o", folder) == 0
    return folder


@pytest.fixture(scope="module")
def searched(tmp_path_factory):
    """A search with every section of the report, on a printer with a hostile name."""
    folder = tmp_path_factory.mktemp("searched")
    shutil.copy(shipped.find("printer", "cuhk-laser"), folder / f"{HOSTILE}.toml")
    (folder / "suite.toml").write_text(
        f"""description = "<script>alert(1)</script>"
        printers = "{HOSTILE}.toml"
        lights = ["indoor", "incandescent"]
        cameras = ["preview", "cuhk-phones"]
        models = ["default", "paper"]
        payload_bytes = 60
        trials = 1
        frames = 1
        target = 0.7
        """
    )
    assert stress(folder / "suite.toml", "-o", folder / "out") == 0
    return folder / "out"


def test_it_leaves_three_files_that_agree(small):
    assert sorted(path.name for path in small.iterdir()) == FILES
    results = counts(small)
    keys = ("layers", "dense", "asked", "recommended", "smallest_size_mm", "order_size_mm")
    assert [tuple(map(answer.get, keys)) for answer in results["answers"]] == [
        (3, False, True, True, 12, None),
        (1, False, False, False, 12, None),
        (3, True, False, False, 12, None),
    ]
    rows = list(csv.DictReader((small / "results.csv").open()))
    assert [(row["size_mm"], row["read"]) for row in rows[:2]] == [("3.0", "0"), ("12.0", "2")]
    assert [row["read"] for row in rows] == [str(cell["read"]) for cell in results["cells"]]


def test_two_scans_of_two_give_no_command_to_order_with(small):
    text = Page(small / "report.html").text
    assert "Too few scans to order 60 bytes from" in text
    assert "hiq encode" not in text and "reliabl" not in text


def test_the_description_is_the_question_that_the_options_made(small):
    question = (
        "Do 60 bytes read at 3 mm or 12 mm on laser, as a standard code in 8 colors, "
        "under indoor light, with the camera cuhk-phones?"
    )
    assert counts(small)["suite"]["description"] == question
    text = Page(small / "report.html").text
    assert question in text and "500 bytes" not in text


def test_when_nothing_reads_it_says_so(tmp_path, capsys):
    assert stress(*SMALL[:10], "--size", "1mm", "--trials", "1", "-o", tmp_path) == 0
    assert "At no size tried do 90% of scans read" in capsys.readouterr().out
    assert "No size tried is reliable" in Page(tmp_path / "report.html").text
    assert counts(tmp_path)["answers"][0]["smallest_size_mm"] is None


def test_more_trials_do_not_grow_the_worst_case(tmp_path):
    assert (
        stress(*SMALL[:10], "--size", "1mm", "--trials", "25", "--frames", "1", "-o", tmp_path) == 0
    )
    scans = {cell["study"]: cell["scans"] for cell in counts(tmp_path)["cells"]}
    assert scans == {"smallest size": 25, "light map": 5, "worst case": 4}


def test_the_headline_and_its_command_use_the_size_to_order(searched, tmp_path, monkeypatch):
    answer = counts(searched)["answers"][0]
    order_mm, curve = answer["order_size_mm"], {each["size_mm"]: each for each in answer["curve"]}
    assert order_mm > answer["smallest_size_mm"] and curve[order_mm]["read_rate_low"] >= 0.7
    page = Page(searched / "report.html")
    assert f"Order 60 bytes at {order_mm:g} mm a side" in page.text
    assert {"polygon", "polyline", "circle"} <= {tag for tag, _ in page.tags}

    monkeypatch.chdir(tmp_path)
    Path("payload.bin").write_bytes(payload := bytes(range(100, 160)))
    command = re.search("hiq (encode .*pdf)", page.text)[1]
    assert f"--size {order_mm:g}mm" in command
    with pytest.raises(SystemExit) as stop:
        main(command.split())
    (code,) = decode("code.pdf").codes
    assert (stop.value.code or 0, code.payload, code.version) == (0, payload, answer["version"])


def test_the_report_names_its_camera_and_has_no_jargon(searched):
    text = " ".join(Page(searched / "report.html").text.split())
    assert "Sizes assume the cameras preview" in text and "try --camera large-phone" in text
    prose = re.sub(r"hiq encode .*?pdf", "", text.partition("HiQ stress test simulation")[2])
    assert prose and not re.search(r"\b(LL+|[Vv]ersion \d+|points)\b", prose)


def test_the_report_is_one_file_that_says_what_it_rests_on(searched):
    page = Page(searched / "report.html")
    links = [
        value for _, each in page.tags for key, value in each.items() if key in ("src", "href")
    ]
    assert len(links) > 2
    assert all(link.startswith(("data:image/", "#")) for link in links)
    for words in ("simulation", "2 of the 5", "Printer against camera", "Models on the same"):
        assert words in " ".join(page.text.split())


def test_names_from_files_stay_text(searched):
    page = Page(searched / "report.html")
    assert HOSTILE in page.text
    assert not [tag for tag, attributes in page.tags if tag == "script" or "onerror" in attributes]
    rows = csv.DictReader((searched / "results.csv").open())
    assert {row["printer"] for row in rows} == {f"'{HOSTILE}"}


@pytest.mark.parametrize("name", ["+1", "-1", "@A1", "\t=1", "a;=1", "a\r=1", 'a;"=1'])
def test_no_spreadsheet_dialect_finds_a_formula(name):
    assert not any(re.match(r'[\s"]*[-+=@]', cell) for cell in re.split("[;\t\r]", _as_text(name)))


@pytest.mark.parametrize("width", [360, 1200])
def test_the_report_fits_the_screen_in_chromium(searched, tmp_path, width):
    if not (chromium := shutil.which("chromium") or shutil.which("chromium-browser")):
        pytest.skip("needs chromium on the PATH")
    # A headless window has a least width, and a frame has none.
    (tmp_path / "frame.html").write_text(
        f"""<iframe src="{(searched / "report.html").as_uri()}" width={width} onload="
        const page = this.contentDocument, root = page.documentElement;
        document.title = JSON.stringify([
          root.scrollWidth - root.clientWidth,
          [...page.images].filter(image => !image.naturalWidth).length,
          page.querySelectorAll('table').length])"></iframe>"""
    )
    flags = "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking"
    flags += " --disable-component-update --disable-sync --allow-file-access-from-files --dump-dom"
    flags += " --no-sandbox" * (hasattr(os, "geteuid") and os.geteuid() == 0)
    command = [chromium, *flags.split(), f"--user-data-dir={tmp_path}", tmp_path / "frame.html"]
    dom = subprocess.run(command, capture_output=True, text=True, timeout=120).stdout
    overflow_px, broken_images, tables = json.loads(re.search("<title>(.*)</title>", dom)[1])
    assert (overflow_px, broken_images, tables) == (0, 0, 10)


def test_an_interrupt_leaves_earlier_results_whole_and_resumes(small, tmp_path, monkeypatch):
    folder = shutil.copytree(small, tmp_path / "out")
    real, done = workers.run_trial, []

    def interrupted_once(trial, decoders):
        done.append(trial)
        if len(done) == 3:
            raise KeyboardInterrupt
        return real(trial, decoders)

    monkeypatch.setattr(workers, "run_trial", interrupted_once)
    assert stress(*SMALL, "-o", folder) == 130
    assert all((folder / name).read_bytes() == (small / name).read_bytes() for name in FILES)
    assert stress(*SMALL, "-o", folder) == 0
    assert len(done) == len(set(done)) + 1
    assert counts(folder) == counts(small)


def test_a_full_disk_leaves_earlier_results_whole(small, tmp_path, monkeypatch, capsys):
    folder = shutil.copytree(small, tmp_path / "out")
    real = Path.write_bytes

    def filling(path, data):
        real(path, data[:100] if path.suffix == ".json" else data)
        if path.suffix == ".json":
            raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(Path, "write_bytes", filling)
    assert stress(*SMALL, "--seed", "1", "-o", folder) == 2
    assert "No space left" in capsys.readouterr().err
    assert all((folder / name).read_bytes() == (small / name).read_bytes() for name in FILES)
    assert sorted(path.name for path in folder.iterdir()) == [*FILES, "unfinished.sqlite"]


def test_a_mistake_writes_nothing(tmp_path, capsys):
    assert stress("--light", "moon", "-o", tmp_path / "out") == 2
    assert "unknown light 'moon'" in capsys.readouterr().err
    assert not (tmp_path / "out").exists()


def test_a_pool_counts_what_one_process_does(small, tmp_path):
    assert stress(*SMALL, "--jobs", "2", "-o", tmp_path) == 0
    assert counts(tmp_path) == counts(small)


def test_torchrun_counts_what_one_process_does(small, tmp_path):
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        port = unused.getsockname()[1]
    launch = (
        f"-m torch.distributed.run --nproc-per-node 2 --master-addr 127.0.0.1 --master-port {port}"
    )
    command = [sys.executable, *launch.split(), "-m", "hiq_torch", "stress", *SMALL, "-o", tmp_path]
    loopback = {"GLOO_SOCKET_IFNAME": "lo0" if sys.platform == "darwin" else "lo"}
    done = subprocess.run(command, env=os.environ | loopback, capture_output=True, timeout=600)
    assert done.returncode == 0, done.stderr.decode()
    assert done.stdout.count(b"The report is") == 1
    assert counts(tmp_path) == counts(small)
