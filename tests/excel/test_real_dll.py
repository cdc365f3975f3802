"""The installed add-in's VBA, through xlwings' real DLL and COM to a real formula server."""

import ctypes
import datetime
import faulthandler
import sys
from contextlib import closing, contextmanager

import pandas as pd
import pytest
from pyopenvba.exceptions import VBARuntimeError
from pyopenvba.interpreter import VBAErrorValue

import tailbook
from tailbook._excel.examples import example_calls
from tailbook._excel.handles import is_handle, is_held
from tailbook._windows import fits_code_page, within_code_page
from tests.excel.com import to_vba
from tests.excel.dll import RealWorld
from tests.excel.machine import NA, NUM, REF, VALUE, Excel, read_modules
from tests.excel.test_fitting import SIMULATE
from tests.excel.test_vba_formulas import BOOK, simulate
from tests.system.kit import run, twin_environment

pytestmark = pytest.mark.only_on("win32")

# The command as users run it, without the minutes of compiling for every analysis.
INSTALL = """
from tailbook._cli import main
from tailbook._excel.xlam import install
install.warm_up = lambda: None
main(["addin", "install"])
"""


def install(python, folder):
    return run(python, "-c", INSTALL, APPDATA=folder)


@contextmanager
def started_excel(folder):
    modules = read_modules(folder / "Microsoft/Excel/XLSTART/tailbook.xlam")
    with closing(RealWorld()) as world:
        yield Excel(modules, server=None, world=world)


@pytest.fixture(scope="module")
def excel(tmp_path_factory):
    folder = tmp_path_factory.mktemp("roaming")
    done = install(sys.executable, folder)
    assert "answers through COM" in done.stdout, done.stdout + done.stderr
    with started_excel(folder) as started:
        yield started


@pytest.fixture(autouse=True)
def new_sheet(excel):
    excel.new_sheet(f"Łódź {int(excel.book.vba_get('Worksheets').vba_get('Count'))}")


def test_closed_forms_equal_the_python_functions(excel):
    calls = [call for call in example_calls({}) if not call.fails and call.formula != "TB_WHY"]
    for call in calls:
        expected = getattr(tailbook, call.formula[3:].lower())(*call.arguments)
        assert excel.enter("A1", call.formula, *call.arguments) == expected


def test_a_simulation_gives_pythons_numbers_and_keeps_its_text(excel):
    rows = [[f"中é€ {name}", *rest] for name, *rest in BOOK[1:]]
    expected = tailbook.var(pd.DataFrame(rows, columns=BOOK[0]), trials=4000, method="plain")
    simulate(excel, excel.put("B3", [BOOK[0], *rows]))
    levels = excel.put("J1", [[0.99], [0.999]])
    assert excel.enter("K1", "TB_ES", excel["H1"], levels) == [[es] for es in expected.tail["es"]]
    shown = excel.enter("K1", "TB_TABLE", excel["H1"], "contributions", "obligor, es_contribution")
    names, amounts = map(list, zip(*shown[1:], strict=True))
    assert names == expected.contributions["obligor"].tolist()
    # The server has a thread of its own, where SciPy for Windows rounds differently.
    assert amounts == pytest.approx(expected.contributions["es_contribution"].tolist(), rel=1e-14)


def test_each_kind_of_cell_crosses_com(excel):
    date = datetime.datetime(2031, 5, 17)
    cells = [0.0, "0%", None, "soon", NA, VBAErrorValue(2045), True, 1.5, date]
    expected = [0.24, 0.24, NA, VALUE, NA, VALUE, VALUE, NUM, VALUE]
    assert excel.enter("A3", "TB_IRB_CORRELATION", excel.put("A1", [cells])) == [expected]
    assert excel.enter("A3", "TB_IRB_CORRELATION", excel["H1"]) == NUM
    assert "Łódź" in excel.enter("A4", "TB_WHY", excel["A3"])


def test_an_empty_array_is_a_blank(excel):
    assert excel.enter("A1", "TB_IRB_CORRELATION", to_vba([])) == NA


@pytest.fixture
def no_faulthandler():
    """It would print as fatal each exception that COM raises, and handles, for a dead server."""
    faulthandler.disable()
    yield
    faulthandler.enable(sys.__stderr__)


def test_a_server_that_was_ended_is_started_again(excel, no_faulthandler):
    book = excel.put("A1", BOOK)
    handle = simulate(excel, book)
    before = excel.enter("H2", "TB_VAR", excel["H1"], 0.99)
    for _ in range(2):
        excel.world.end_server()
        assert excel.enter("H2", "TB_VAR", excel["H1"], 0.99) == REF  # its runs went with it
        assert simulate(excel, book) == handle
        assert excel.enter("H2", "TB_VAR", excel["H1"], 0.99) == before


def test_a_reader_rebuilds_its_run_in_a_new_server(excel, no_faulthandler):
    excel.put("A1", BOOK)
    excel.type("F1", SIMULATE)
    before = excel.type("F2", "=TB_VAR(F1,0.99)")
    excel.world.end_server()
    assert excel.enter("F3", "TB_VAR", excel["F1"], 0.99) == before > 0
    assert "checks" in excel.explain("F1")


def test_a_formula_filled_down_takes_its_own_row(excel, monkeypatch):
    monkeypatch.setattr(excel.calc, "spills", False)
    excel.put("A1", [[0.001], [0.02], [0.2]])
    assert excel.type("B3", "=TB_IRB_CAPITAL(A1:A3,0.45)") == tailbook.irb_capital(0.2, 0.45)


def test_a_long_run_shows_progress_in_the_title_and_can_be_stopped(excel, monkeypatch):
    user32, titles = ctypes.WinDLL("user32"), []
    window = user32.CreateWindowExW(0, "STATIC", "Łódź - Excel", *[0] * 5, *[None] * 4)

    def title():
        text = ctypes.create_unicode_buffer(200)
        user32.GetWindowTextW(window, text, len(text))
        return text.value

    def press_esc_once_it_runs():
        titles.append(title())
        if "%" in titles[-1]:
            excel.world.between_calls = title
            raise VBARuntimeError(18, "User interrupt occurred")

    monkeypatch.setattr(excel.world, "window", window)
    monkeypatch.setattr(excel.world, "between_calls", press_esc_once_it_runs)
    excel.put("A1", [BOOK[0], *([f"L{n}", 100.0 + n, 0.4, 0.05] for n in range(500))])
    assert is_held(excel.type("F1", '=TB_SIMULATE(A1:D501,,,,"trials",5000000)')), titles
    assert titles[-1].endswith("(Esc stops) - Łódź - Excel") and title() == "Łódź - Excel"
    assert excel.type("F2", "=TB_EL(F1)") == NA
    excel.type("F1", SIMULATE)
    excel.hold(False)
    assert is_handle(handle := excel["F1"].vba_get("Value2")) and not is_held(handle)
    assert excel["F2"].vba_get("Value2") > 0
    user32.DestroyWindow(window)


def test_a_python_under_letters_that_the_code_page_lacks(tmp_path):
    """It works by the folder's short name. On a drive that keeps none, install must say so."""
    home = tmp_path / "Łukasz Жук 中"
    done = install(twin_environment(home), tmp_path)
    if fits_code_page(str(within_code_page(home))):
        assert "suits xlwings' DLL" in done.stdout, done.stdout + done.stderr
        with started_excel(tmp_path) as excel:
            assert excel.enter("A1", "TB_IRB_CORRELATION", 0.0) == 0.24
    else:
        assert done.returncode == 1 and "PROBLEM The path of Python" in done.stdout
