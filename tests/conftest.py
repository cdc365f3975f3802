"""Fixtures for every area.

With TAILBOOK_REQUIRE_ALL=1, whatever would be skipped fails. With TAILBOOK_REQUIRE_ALL=but-shared,
only the tests that need ../shared may be skipped.
"""

import gc
import json
import os
import shutil
import sys
from dataclasses import dataclass
from functools import cache, cached_property
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]
NO_SHARED = "the reference data in ../shared is not beside this checkout"

# Cores take files in this order. One compiles the loss kernels while the other compiles the
# estimators' and runs what needs neither, so each is compiled once. The longest files come next.
FIRST = (
    "loss/test_against_exact.py",
    "hazard/test_likelihood.py",
    "cycle/test_filter.py",
    "tables/",
    "macro/",
    "test_every_analysis.py",
    "excel/",
    "docs/",
)

# A test that uses one of these fixtures gets its marker, so that -m can leave it out.
MARKED_FIXTURES = {"soffice": "libreoffice", "scheduler": "cluster"}


def pytest_configure(config):
    for marker in (
        "only_on(*platforms): deselected unless sys.platform is one of these",
        "libreoffice: needs LibreOffice",
        "cluster: needs Dask",
    ):
        config.addinivalue_line("markers", marker)


def belongs_here(item):
    return all(sys.platform in marker.args for marker in item.iter_markers("only_on"))


@pytest.hookimpl(tryfirst=True)  # before -m selects
def pytest_collection_modifyitems(config, items):
    config.hook.pytest_deselected(items=[item for item in items if not belongs_here(item)])
    items[:] = filter(belongs_here, items)
    for item in items:
        for fixture in MARKED_FIXTURES.keys() & item.fixturenames:
            item.add_marker(MARKED_FIXTURES[fixture])

    def turn(item):
        path = item.nodeid.removeprefix("tests/")
        return next((k for k, start in enumerate(FIRST) if path.startswith(start)), len(FIRST))

    items.sort(key=turn)


def pytest_collection_finish():
    """Spare the collector the modules and the tests, which it would search again and again."""
    gc.freeze()
    gc.set_threshold(30_000)


def failed_if_required(report):
    required = os.environ.get("TAILBOOK_REQUIRE_ALL")
    if report.skipped and required in ("1", "but-shared") and not hasattr(report, "wasxfail"):
        *_, reason = report.longrepr
        if required == "1" or NO_SHARED not in reason:
            report.outcome = "failed"
            report.longrepr = f"{reason}, which TAILBOOK_REQUIRE_ALL={required} does not allow"
    return report


@pytest.hookimpl(wrapper=True, tryfirst=True)
def pytest_runtest_makereport():
    return failed_if_required((yield))


@pytest.hookimpl(wrapper=True)
def pytest_make_collect_report():
    return failed_if_required((yield))


def missing(reason):
    pytest.skip(reason)


@pytest.fixture(scope="session")
def shared():
    """The folder of reference data and papers beside the checkout."""
    folder = ROOT.parent / "shared"
    if not (folder / "reference").is_dir():
        missing(NO_SHARED)
    return folder


@pytest.fixture(scope="session")
def soffice():
    """The path of LibreOffice's program."""
    for name in (
        "soffice",
        "libreoffice",
        r"C:\Program Files\LibreOffice\program\soffice.com",
        "/Applications/LibreOffice.app/Contents/MacOS/soffice",
    ):
        if found := shutil.which(name):
            return found
    missing("LibreOffice is not installed")


def _not_json(constant):
    raise AssertionError(f"{constant} is not JSON")


@dataclass
class Finished:
    exit_code: int
    stdout: str
    stderr: str

    @cached_property
    def tables(self):
        """What --json printed: table name -> list of rows."""
        assert self.exit_code == 0, self.stderr
        return json.loads(self.stdout, parse_constant=_not_json)

    @property
    def summary(self):
        return {row["measure"]: row["value"] for row in self.tables["summary"]}


@pytest.fixture(scope="session")
def cli():
    """Runs the command in this process: cli("var", path, "--json").tables["tail"]."""
    from click.testing import CliRunner

    from tailbook._cli import main

    def run(*arguments):
        done = CliRunner().invoke(main, [str(a) for a in arguments], catch_exceptions=False)
        return Finished(done.exit_code, done.stdout, done.stderr)

    return run


@pytest.fixture(scope="session")
def example_result():
    """example_result("var") is the Result of that analysis's example, run once. Do not alter it."""
    from tailbook._framework.registry import analyses
    from tailbook._framework.runner import run_example

    return cache(lambda name: run_example(analyses()[name]))


@pytest.fixture
def cut_down(monkeypatch):
    """cut_down("var") puts the small example in the place of that analysis's own, for one test."""
    from tools.small_examples import small_example

    def replace(name):
        small = small_example(name)
        monkeypatch.setattr(f"tailbook._analyses.{name}.example.example", lambda: small)

    return replace
