"""The site's configuration, on a small manual: what it carries along, and what it refuses."""

import re
import runpy
import shutil
import subprocess
import sys

import pytest

import dcopbench
from support import ROOT, write_files

pytest.importorskip("sphinx")
FRONT = "# Front\n\n[A section](docs/terms.md#counts)\n"
TERMS = "# Terms\n\n## Counts\n\n**NCLOs**, [a file](../LICENSE) and [a folder](../plots/paper).\n"


@pytest.fixture
def manual(tmp_path):
    groups = runpy.run_path(ROOT / "docs/conf.py")["NAVIGATION"].values()
    pages = {f"docs/{name}.md": "# Page\n" for group in groups for name in group.split()}
    others = {"LICENSE": "MIT", "plots/paper/one/figure.txt": "a caption"}
    write_files(tmp_path, pages | others | {"README.md": FRONT, "docs/terms.md": TERMS})
    for name in ("conf.py", "site.css"):
        shutil.copy(ROOT / "docs" / name, tmp_path / "docs")
    return tmp_path


def build(folder):
    command = [sys.executable, "-m", "sphinx", "-qW", "-c", "docs", ".", "build/site"]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True)


def test_the_readme_is_the_front_page_and_links_out_of_docs_lead_somewhere(manual):
    done = build(manual)
    assert done.returncode == 0, done.stderr
    site = manual / "build/site"
    assert 'href="docs/terms.html#counts"' in (site / "index.html").read_text()
    page = (site / "docs/terms.html").read_text()
    assert 'href="../LICENSE"' in page and (site / "LICENSE").read_text() == "MIT"
    assert 'href="../plots/paper/index.html"' in page
    assert 'href="one/figure.txt"' in (site / "plots/paper/index.html").read_text()
    assert (site / "plots/paper/one/figure.txt").exists()
    assert 'id="term-nclos"' in page and "term-nclos" in (site / "searchindex.js").read_text()


def test_each_broken_link_and_each_page_outside_the_navigation_is_reported(manual):
    links = "[a](gone.md) [b](terms.md#no-section) [c](#not-here) [d](../plots/lost) ![e](no.png)"
    write_files(manual, {"docs/sweeps.md": f"# Page\n\n{links}\n", "docs/stray.md": "# Stray\n"})
    done = build(manual)
    assert done.returncode == 1
    for fault in ("gone.md", "no-section", "not-here", "plots/lost", "no.png", "stray.md"):
        assert fault in done.stderr


def test_the_reference_has_every_public_name():
    page = (ROOT / "docs/reference.md").read_text()
    assert sorted(re.findall(r"^\.\. auto\w+:: (\w+)", page, re.M)) == sorted(dcopbench.__all__)
