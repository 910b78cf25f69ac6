"""`make install-check`: the product as a stranger gets it, in a clean environment outside the checkout."""

import os
import stat
import subprocess
import sys
import venv

import pytest
from support import ROOT

from browser.dashboard import Server
from solver import planners


def run(*command, **options):
    subprocess.run([str(part) for part in command], check=True, **options)


def files(folder):
    return {path: path.stat().st_mtime for path in folder.rglob("*") if path.is_file()}


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_an_installed_copy_serves_and_solves(source, visit, tmp_path):
    target = f"git+{ROOT.as_uri()}"
    if source == "wheel":
        run(sys.executable, "-m", "pip", "wheel", "--quiet", "--no-deps", "--wheel-dir", tmp_path, ROOT)
        (target,) = tmp_path.glob("*.whl")
    venv.create(tmp_path / "env", with_pip=True)
    scripts = tmp_path / "env" / ("Scripts" if os.name == "nt" else "bin")
    run(scripts / "python", "-m", "pip", "install", "--quiet", "--constraint", ROOT / "constraints.txt", target)
    (package,) = (tmp_path / "env").glob("**/site-packages/solver")
    for path in (package, *package.rglob("*")):
        path.chmod(path.stat().st_mode & ~(stat.S_IWUSR | stat.S_IWGRP | stat.S_IWOTH))
    before = files(package)  # Root can write all the same, so that is looked for too.

    outs = [part for ending in ("xlsx", "html", "pptx") for part in ("--out", f"plan.{ending}")]
    run(
        scripts / "evoplan",
        "solve",
        package / "dashboard" / "sample_data" / "routing-30.xlsx",
        "--time",
        1,
        *outs,
        cwd=tmp_path,
    )
    with Server(tmp_path, command=[str(scripts / "evoplan")]) as server:
        tab = visit(server, "Routes")
        assert tab.button("Solve").evaluate("button => getComputedStyle(button).backgroundColor") == "rgb(11, 99, 165)"
        tab.solve()
        for page, words in {
            "": "Have a workbook already?",
            "Lab": "Run the experiment",
            "History": "Reopen",
        }.items():
            tab.open(page).sees(words)
        for spec in planners.planners():
            tab.open(spec.page).sees("(synthetic)")
    assert files(package) == before
