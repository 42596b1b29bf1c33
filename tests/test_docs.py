"""The manual's examples run, its links lead somewhere, and the committed notebooks are whole."""

import json
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", ROOT / "problems" / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
NOTEBOOKS = sorted((ROOT / "notebooks").glob("*.ipynb"))
TOKEN_BUDGET = ["--runs", "2", "--evaluations", "90", "--jobs", "1", "--bound", "lp"]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text("utf-8"), re.S | re.M)


def commands(page):
    return [shlex.split(line) for block in blocks(page, "sh") for line in block.splitlines() if line[:6] == "geltr "]


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page, "python")], ids=lambda page: page.name)
def test_the_python_examples_run(page, tmp_path):
    script = "\n".join(blocks(page, "python"))
    done = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


@pytest.mark.parametrize("page", [page for page in PAGES if commands(page)], ids=lambda page: page.name)
def test_the_commands_run(page, tmp_path):
    for folder in ("problems", "algorithms"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    for _, command, *arguments in commands(page):
        arguments += TOKEN_BUDGET * (command in ("compare", "sweep"))
        done = subprocess.run(
            [sys.executable, "-m", "geltr_pymoo", command, *arguments], cwd=tmp_path, capture_output=True, text=True
        )
        assert done.returncode == 0, done.stderr


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_a_file_and_heading(page):
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", text).lower().replace(" ", "-") for text in headings]


@pytest.mark.parametrize("notebook", NOTEBOOKS, ids=lambda notebook: notebook.name)
def test_a_notebook_is_committed_with_every_picture_and_no_warning(notebook):
    for cell in json.loads(notebook.read_text("utf-8"))["cells"]:
        if cell["cell_type"] == "code":
            source, outputs = "".join(cell["source"]), cell["outputs"]
            assert cell["execution_count"]
            assert not [output for output in outputs if output.get("name") == "stderr" or "ename" in output]
            drawn = len(re.findall(r"^(plots\.plot_\w+|plot_\w+|study)\(", source, re.M))
            assert sum("image/png" in output.get("data", {}) for output in outputs) == drawn
