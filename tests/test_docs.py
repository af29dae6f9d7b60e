"""Runs each page's `sh` and `python` blocks in order, in one empty folder, and checks its links."""

import os
import re
import shlex
import subprocess
import sysconfig
from itertools import groupby
from pathlib import Path
from urllib.parse import unquote

import pytest

from hiq_torch.cli import main

ROOT = Path(__file__).parent.parent
MANUAL = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
OTHER_PAGES = sorted([*ROOT.glob("checkpoints/*.md"), *ROOT.glob("export/*.md")])
FENCED = re.compile(r"^( *)```(\w*)\n(.*?)^\1```$", re.DOTALL | re.MULTILINE)
NEEDS_NO_SHELL = re.compile(r"hiq [\w ,./\"-]+")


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


def run_shell(code):
    """Bare `hiq` commands run in this process, which saves importing torch for each."""
    lines = code.replace("\\\n", " ").splitlines()
    for is_bare, group in groupby(lines, lambda line: bool(NEEDS_NO_SHELL.fullmatch(line))):
        if is_bare:
            for line in group:
                with pytest.raises(SystemExit) as stopped:
                    main(shlex.split(line)[1:])
                assert not stopped.value.code, line
        else:
            command = ["bash", "-euo", "pipefail", "-xc", "\n".join(group)]
            subprocess.run(command, stdin=subprocess.DEVNULL, check=True)


@pytest.mark.parametrize("page", list(filter(examples, MANUAL)), ids=page_name)
def test_examples_run(page, tmp_path, monkeypatch, capfdbinary):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", sysconfig.get_path("scripts"), prepend=os.pathsep)
    names = {"__name__": "__main__"}
    for language, line, code in examples(page):
        if language == "python":
            exec(compile("\n" * line + code, page, "exec"), names)
        else:
            run_shell(code)
    assert b"Traceback" not in capfdbinary.readouterr().err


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
