"""The docs' examples run and print what they show, links lead somewhere, and nothing is stale.

In a page's scratch folder, a block marked `file=NAME` is written, or applied if it is a `diff`. A
`python` block is run, and so is each `$` line of a `console` block, with the exit status in its
`# exits N` or else 0. In the output that is shown, `...` stands for any text.
"""

import importlib
import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest
from PIL import Image

from ledchips_sim import RULES

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]
BLOCK = re.compile(r"^```(\w*)(?: file=(\S+))?\n(.*?)^```$", re.MULTILINE | re.DOTALL)


def named(pages, slow=()):
    def marks(page):
        needs = [pytest.mark.needs("iverilog")] * ("$ iverilog" in page.read_text())
        return needs + [pytest.mark.sweep] * (page.stem in slow)

    cases = [pytest.param(page, id=page.stem, marks=marks(page) if slow else ()) for page in pages]
    return pytest.mark.parametrize("page", cases)


def run(command, cli):
    program, *arguments = shlex.split(command, comments=True)
    if program == "ledchips":
        status, out, err = cli(*arguments)
        return status, out + err
    start = {"python": [sys.executable], "pytest": [sys.executable, "-B", "-m", "pytest"]}
    done = subprocess.run(
        [*start.get(program, [program]), *arguments], capture_output=True, text=True
    )
    return done.returncode, done.stdout + done.stderr


def patch(path, diff):
    old, new = ("".join(re.findall(rf"^{sign}(.*\n)", diff, re.M)) for sign in ("-", r"\+"))
    assert path.read_text().count(old) == 1
    path.write_text(path.read_text().replace(old, new))


@named(
    [page for page in PAGES if re.search("```(console|python)", page.read_text())],
    slow=("boards", "replacing-a-chip", "verification"),
)
def test_examples(page, cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for language, name, text in BLOCK.findall(page.read_text()):
        if language == "diff":
            patch(Path(name), text)
        elif name:
            Path(name).write_text(text)
        elif language == "python":
            subprocess.run([sys.executable, "-c", text], check=True)
        elif language == "console":
            for command, shown in re.findall(r"^\$ (.*)\n((?:(?!\$).*\n)*)", text, re.M):
                status, printed = run(command, cli)
                assert status == int(command.partition("# exits ")[2] or 0), printed
                for line in shown.splitlines():
                    pattern = ".*".join(re.escape(part) for part in re.split(r" ?\.\.\. ?", line))
                    assert re.search(f"^{pattern}$", printed, re.M), (line, printed)


@named(PAGES)
def test_links(page):
    for path, anchor in re.findall(r"\]\((?!https:)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text().lower(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h).replace(" ", "-") for h in headings]


def test_every_rule_is_explained():
    page = (ROOT / "docs/rules.md").read_text()
    assert [rule for rule in RULES if f"`{rule}`" not in page] == []


def test_the_constraints_for_a_domain_are_those_of_the_chip():
    (shown,) = re.findall(r"```tcl\n(.*?)```", (ROOT / "docs/amaranth.md").read_text(), re.DOTALL)
    lines = (ROOT / "constraints/icnd2019.sdc").read_text().splitlines()
    assert shown.replace("sync", "dck").splitlines() == [line for line in lines if "{rck}" in line]


def test_generated_files_are_fresh(tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "docs")
    generate = importlib.import_module("generate")
    stale = [path.name for path, text in generate.texts().items() if path.read_text() != text]
    generate.save_pictures(tmp_path)
    for path in tmp_path.iterdir():
        with Image.open(path) as new, Image.open(ROOT / "docs/img" / path.name) as old:
            stale += [path.name] * (new.tobytes() != old.tobytes())
    assert stale == [], "run `make generated`"
