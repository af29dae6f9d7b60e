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

from hiq_torch import shipped
from hiq_torch.cli import main
from hiq_torch.stress import workers
from hiq_torch.stress.results import _as_text

FILES = ["report.html", "results.csv", "results.json"]
HOSTILE = "=SUM(1)<img src=x onerror=alert(1)>"
SMALL = [
    *("--printer", "laser", "--light", "indoor", "--payload", "60", "--ec", "LLL"),
    *("--size", "3mm", "--size", "12mm", "--trials", "2", "--frames", "1"),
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
        """
    )
    assert stress(folder / "suite.toml", "-o", folder / "out") == 0
    return folder / "out"


def test_it_leaves_three_files_that_agree(small):
    assert sorted(path.name for path in small.iterdir()) == FILES
    results = counts(small)
    (answer,) = results["answers"]
    assert (answer["smallest_size_mm"], answer["recommended"]) == (12, True)
    rows = list(csv.DictReader((small / "results.csv").open()))
    assert [(row["size_mm"], row["read"]) for row in rows[:2]] == [("3.0", "0"), ("12.0", "2")]
    assert [row["read"] for row in rows] == [str(cell["read"]) for cell in results["cells"]]
    assert "60 bytes read reliably from 12 mm" in Page(small / "report.html").text


def test_when_nothing_reads_it_says_so(tmp_path, capsys):
    assert stress(*SMALL[:8], "--size", "1mm", "--trials", "1", "-o", tmp_path) == 0
    assert "no size tried is reliable" in capsys.readouterr().out
    assert "No size tried is reliable" in Page(tmp_path / "report.html").text
    assert counts(tmp_path)["answers"][0]["smallest_size_mm"] is None


def test_more_trials_do_not_grow_the_worst_case(tmp_path):
    assert (
        stress(*SMALL[:8], "--size", "1mm", "--trials", "25", "--frames", "1", "-o", tmp_path) == 0
    )
    scans = {cell["study"]: cell["scans"] for cell in counts(tmp_path)["cells"]}
    assert scans == {"smallest size": 25, "light map": 5, "worst case": 4}


def test_the_search_brackets_its_answer(searched):
    results = counts(searched)
    for answer in results["answers"]:
        reads = {
            cell["size_mm"]: cell["read"]
            for cell in results["cells"]
            if (cell["study"], cell["model"]) == ("smallest size", answer["model"])
        }
        smallest = answer["smallest_size_mm"]
        below = max(size for size in reads if size < smallest)
        assert (reads[below], reads[smallest]) == (0, 1)
        assert smallest <= 1.05 * below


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
    assert (overflow_px, broken_images, tables) == (0, 0, 9)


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
