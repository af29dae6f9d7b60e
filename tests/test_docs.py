"""Runs each page's `sh` and `python` blocks in order, in one empty folder, and checks its links."""

import os
import re
import subprocess
import sys
import sysconfig
from pathlib import Path
from urllib.parse import unquote

import pytest

ROOT = Path(__file__).parent.parent
MANUAL = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
OTHER_PAGES = sorted([*ROOT.glob("checkpoints/*.md"), *ROOT.glob("export/*.md")])
FENCED = re.compile(r"^( *)```(\w*)\n(.*?)^\1```$", re.DOTALL | re.MULTILINE)

# A page's Python blocks share their names, so one process runs them, and the shell between them.
RUNNER = """
import subprocess
names = {{"__name__": "__main__"}}
for language, line, code in {blocks!r}:
    if language == "python":
        exec(compile("\\n" * line + code, {page!r}, "exec"), names)
    elif subprocess.run(["bash", "-euo", "pipefail", "-xc", code]).returncode:
        raise SystemExit(f"the block at line {{line}} failed")
"""


def page_name(page):
    return page.relative_to(ROOT).as_posix()


def examples(page):
    text = page.read_text(encoding="utf-8")
    return [
        (match[2], text.count("\n", 0, match.start()) + 1, re.sub(f"(?m)^{match[1]}", "", match[3]))
        for match in FENCED.finditer(text)
        if match[2] in ("sh", "python")
    ]


def prose(page):
    return FENCED.sub("", page.read_text(encoding="utf-8"))


def anchors(page):
    headings = re.findall(r"^#+ +(.*)", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", list(filter(examples, MANUAL)), ids=page_name)
def test_examples_run(page, tmp_path):
    path = os.pathsep.join([sysconfig.get_path("scripts"), os.environ["PATH"]])
    done = subprocess.run(
        [sys.executable, "-c", RUNNER.format(blocks=examples(page), page=str(page))],
        cwd=tmp_path,
        env=os.environ | {"PATH": path},
        stdin=subprocess.DEVNULL,
        capture_output=True,
        text=True,
        errors="replace",
    )
    assert done.returncode == 0, done.stderr[-3000:]
    assert "Traceback" not in done.stderr


@pytest.mark.parametrize("page", MANUAL + OTHER_PAGES, ids=page_name)
def test_relative_links_lead_somewhere(page):
    text = re.sub(r"`[^`\n]*`", "", prose(page))
    for link in re.findall(r'(?:\]\(|src="|href=")([^)"\s]+)', text):
        if not re.match(r"\w+:", link):
            file, _, anchor = unquote(link).partition("#")
            target = page.parent / file if file else page
            assert target.exists(), link
            assert not anchor or target.suffix != ".md" or anchor in anchors(target), link


def test_the_readme_lists_every_page():
    readme = prose(ROOT / "README.md")
    assert [page_name(page) for page in MANUAL[1:] if f"({page_name(page)}" not in readme] == []
