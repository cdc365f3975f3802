import os
import re
import subprocess
import sys

import numba
import openpyxl
import pandas as pd
import pytest

import tailbook._compiled  # noqa: F401  # which listens to numba
from tailbook._analyses.var import run as var_run
from tailbook._cli import bar
from tailbook._framework.job import Example

QUICK = ("--trials", 2000, "--method", "plain")


def record(done):
    return {row["item"]: row["value"] for row in done.tables["run"]}


def never(*arguments):
    raise AssertionError("the run should not have started")


def test_help_imports_nothing_heavy():
    code = (
        "import sys; from tailbook._cli import main\n"
        "for name in main.commands: main([name, '--help'], standalone_mode=False)\n"
        "heavy = {'numpy', 'pandas', 'scipy', 'numba', 'openpyxl'} & set(sys.modules)\n"
        "assert not heavy, heavy"
    )
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, check=False)
    assert done.returncode == 0, done.stderr
    assert b"--contribution-level" in done.stdout


def test_json_holds_the_tables_and_the_record(cli, book):
    done = cli("var", book, *QUICK, "--levels", "95%", "--levels", "0.99", "--json", "-o", "r.xlsx")
    expected = sum((100 + 7 * n) * 0.5 * 0.01 * (1 + n % 4) for n in range(12))
    assert done.summary["expected_loss"] == pytest.approx(expected)
    assert repr(done.summary["trials"]) == "2000"
    assert [row["level"] for row in done.tables["tail"]] == [0.95, 0.99]
    assert record(done)["levels"] == "0.95, 0.99"
    assert record(done)["seed"] == "1"


def test_threads_alter_only_the_record(cli, book):
    one, two = (cli("var", book, *QUICK, "--threads", n, "--json").tables for n in (1, 2))
    assert [name for name in one if one[name] != two[name]] == ["run"]


def test_hash_follows_the_content_and_not_the_format(cli, book, workbook):
    as_text = record(cli("var", book, *QUICK, "--json"))["inputs_hash"]
    assert record(cli("var", workbook(), "--json"))["inputs_hash"] == as_text
    book.write_text(book.read_text(encoding="utf-8").replace("107", "108"), encoding="utf-8")
    assert record(cli("var", book, *QUICK, "--json"))["inputs_hash"] != as_text


def test_options_override_the_settings_sheet(cli, workbook):
    path = workbook(seed=5, levels="0.9", contribution_level=0.9)
    used = record(cli("var", path, "--seed", 6, "--contribution-level=", "--json"))
    assert (used["seed"], used["levels"], used["contribution_level"]) == ("6", "0.9", "0.999")


def test_one_message_names_faulty_settings_and_cells(cli, workbook):
    path = workbook(copla="t")
    edited = openpyxl.load_workbook(path)
    edited["Portfolio"]["B3"] = -5
    edited.save(path)
    done = cli("var", path, "--seed", "x", "--json")
    assert (done.exit_code, done.stdout) == (2, "")
    for words in ("Settings, cell B5", "Did you mean copula?", "cell B3", "option --seed"):
        assert words in done.stderr


def test_a_newer_format_is_refused_before_its_settings_are_judged(cli, workbook):
    done = cli("var", workbook(format_version=99, invented_later=1))
    assert done.exit_code == 2
    assert "newer Tailbook" in done.stderr
    assert "invented_later" not in done.stderr


def test_a_workbook_cannot_name_a_scheduler(cli, workbook):
    done = cli("var", workbook(scheduler="not an address"), "--json")
    assert record(done)["scheduler"] is None
    assert any("scheduler" in row["note"] for row in done.tables["notes"])


def test_sheets_and_columns_under_the_users_own_names(cli, workbook):
    path = workbook(sheet="Loans", columns="ead=Drawn")
    expected = cli("var", workbook("plain.xlsx"), "--json").summary
    edited = openpyxl.load_workbook(path)
    edited["Portfolio"]["B1"] = "Drawn"
    edited.copy_worksheet(edited["Portfolio"]).title = "Correlation"
    edited["Portfolio"].title = "Loans"
    edited.save(path)
    done = cli("var", path, "--json", "-o", "r.xlsx")
    assert done.summary == expected == cli("var", "r.xlsx", "--json").summary
    assert any("Correlation was not read" in row["note"] for row in done.tables["notes"])
    assert "option --units" in cli("var", path, "--units", "dp=percent").stderr


def test_a_missing_file_is_bad_input(cli):
    done = cli("var", "absent.csv")
    assert done.exit_code == 2
    assert "absent.csv" in done.stderr


@pytest.mark.parametrize("spelling", ["book.xlsx", "sub/../book.xlsx", "link.xlsx"])
def test_an_input_is_never_overwritten(cli, workbook, tmp_path, spelling):
    path = workbook()
    (tmp_path / "sub").mkdir()
    os.link(path, "link.xlsx")
    before = path.read_bytes()
    for command in ("var", "run"):
        done = cli(command, path, "-o", spelling)
        assert done.exit_code == 2
        assert "never overwritten" in done.stderr
    assert path.read_bytes() == before


@pytest.mark.parametrize(
    ("output", "words"), [("no/r.xlsx", "no folder"), ("r.csv", ".xlsx"), (".", "is a folder")]
)
def test_the_output_is_checked_before_the_run(cli, book, monkeypatch, output, words):
    monkeypatch.setattr(var_run, "prepare", never)
    done = cli("var", book, "-o", output)
    assert done.exit_code == 2
    assert words in done.stderr


@pytest.mark.parametrize("command", ["var", "run"])
def test_ctrl_c_exits_130_and_writes_nothing(cli, workbook, monkeypatch, tmp_path, command):
    def interrupt(job, prepared):
        raise KeyboardInterrupt

    path = workbook()
    monkeypatch.setattr(var_run, "run", interrupt)
    done = cli(command, path, "-o", "r.xlsx")
    assert (done.exit_code, done.stdout, done.stderr) == (130, "", "Stopped.\n")
    assert list(tmp_path.iterdir()) == [path]


def test_only_long_runs_show_progress(capsys, monkeypatch):
    for seconds, shown in ((3600, False), (0, True)):
        monkeypatch.setattr(bar, "QUIET_SECONDS", seconds)
        with bar.progress_bar() as progress:
            progress("Simulating", 5, 10)
        printed = capsys.readouterr()
        assert printed.out == ""
        assert ("Simulating:  50%" in printed.err) == shown


def test_compiling_is_announced_once_and_left_out_of_the_estimate(capsys, monkeypatch):
    monkeypatch.setattr(bar, "QUIET_SECONDS", 0)
    with bar.progress_bar() as progress:
        progress("Simulating", 0, 10)
        for _ in range(2):
            numba.njit(lambda: 1)()
        progress("Simulating", 5, 10)
    _, after = capsys.readouterr().err.split(bar.COMPILING)
    assert re.findall(r"(\d+)%.*?\| (\S+) left", after)[0] == ("50", "?")


def test_slips_of_the_command_line_get_their_fix(cli):
    assert 'tailbook run "a b.xlsx"' in cli("a b.xlsx").stderr
    spaced = cli("VaR", "my", "book.csv")
    assert spaced.exit_code == 2
    assert "double quotes" in spaced.stderr


def test_the_terminal_shows_the_figures_of_the_json(cli, book):
    text = cli("var", book, *QUICK).stdout
    done = cli("var", book, *QUICK, "--json")
    assert f"{done.summary['expected_loss']:.2f}" in text
    assert f"{done.tables['tail'][1]['es']:.1f}" in text
    assert "99.90%" in text
    assert max(map(len, text.splitlines())) <= 120


def test_new_never_overwrites(cli, tmp_path):
    assert cli("new", "var", "mine.xlsx").exit_code == 0
    before = (tmp_path / "mine.xlsx").read_bytes()
    assert cli("new", "var", "mine.xlsx", "--example").exit_code == 2
    assert (tmp_path / "mine.xlsx").read_bytes() == before
    blank = cli("run", "mine.xlsx")
    assert blank.exit_code == 2
    assert "no rows" in blank.stderr


def test_demo_says_where_its_report_is(cli, tmp_path, monkeypatch, book):
    small = Example("Synthetic.", {"portfolio": pd.read_csv(book)}, {"trials": 2000})
    monkeypatch.setattr("tailbook._framework.runner.example_of", lambda analysis: small)
    done = cli("demo", "var")
    (report,) = (tmp_path / "tailbook-demo").iterdir()
    assert done.exit_code == 0
    assert str(report) in done.stdout
