"""The analysis ``transitions``, through its public function and its command."""

import json

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from openpyxl import load_workbook
from scipy.stats import binom

import tailbook
from tailbook import InputError
from tailbook._analyses.transitions.tables import transition_matrix
from tailbook._examples.ratings import rating_actions
from tests.ratings.test_matrix_reader import CLOSED, PAIRS, WIDE, read

LETTERS = "AAA,AA,A,BBB,BB,B,CCC"


def run(table, **settings):
    return tailbook.transitions(table, **{"replications": 0, **settings})


def wide(table, column="probability"):
    return table[column].to_numpy().reshape(table["from_rating"].nunique(), -1)


def status(result, check):
    return result.verdicts.set_index("check")["status"][check]


def summary(result):
    return result.summary.set_index("measure")["value"]


@pytest.fixture(scope="module")
def history():
    return rating_actions(3, obligors=300, z=np.array([0.5, -2, 1, 0, 1.5, -1, 0]))


@pytest.mark.parametrize("name", ["corporate_history", "messy_history", "as published"])
def test_reference_histories(shared, name):
    cases = json.loads((shared / "reference/ratings/expected.json").read_text())["history"]
    case = cases.get(name, cases["corporate_history"])
    path = shared / f"reference/ratings/{name}.csv"
    path = path if name in cases else shared / "data/corporate_ratings/rating_actions.csv"
    window = {"grades": LETTERS, "start": case["start"], "end": case["end"]}
    for estimator, counts in (("cohort", "cohort_counts"), ("duration", "jumps")):
        result, expected = run(path, estimator=estimator, **window), np.array(case[counts])
        assert_allclose(wide(result.matrix), case[f"{estimator}_matrix"], atol=1e-10)
        assert_allclose(wide(result.matrix, "moves")[:-1], expected[:, :-1])
        assert_allclose(result.grades["withdrawals"], expected[:, -1])
    assert_allclose(result.grades["years_at_risk"], case["years_at_risk"])
    assert_allclose(wide(result.generator, "intensity"), case["generator"], atol=1e-10)


@pytest.mark.parametrize("estimator", ["cohort", "duration", "aalen-johansen"])
@pytest.mark.parametrize("name", ["corporate", "sovereign"])
def test_real_histories_run_as_they_are(shared, name, estimator):
    result = run(shared / f"data/{name}_ratings/rating_actions.csv", estimator=estimator)
    assert ",".join(result.grades["rating"]) == LETTERS
    assert_allclose(read(result._result).probabilities, wide(result.matrix))
    expected = {"corporate": "fail", "sovereign": "doubt"}[name]
    assert status(result, "few_defaults") == expected
    assert status(run(result.matrix), "transitions: few_defaults") == expected


def test_a_published_matrix_is_repaired_and_is_no_cumulative_rate(shared):
    result = run(shared / "data/transition_matrices/sp_1981_2016_pct.csv", horizons=1 / 12)
    assert result.grades["pd"].iloc[-1] == pytest.approx(0.3165, abs=5e-5)
    curves = result.pd_curves.set_index(["rating", "horizon_years"])
    assert curves["cumulative_pd"]["CCC/C", 5] == pytest.approx(0.68, abs=0.005)
    assert "4 negative rates" in " ".join(result.verdicts["finding"])
    month = wide(result.by_horizon)
    assert month.min() >= 0
    gap = np.abs(np.linalg.matrix_power(month, 12) - wide(result.matrix)).sum()
    assert gap == pytest.approx(summary(result)["repair_error"], rel=1e-4)


@pytest.mark.parametrize("table", [WIDE, PAIRS, WIDE.rename(columns={"From": "rating"})])
def test_a_matrix_as_the_input(table):
    result = run(table, horizons=2, z=-2, rho=0.2)
    assert_allclose(wide(result.by_horizon), CLOSED @ CLOSED)
    assert_allclose(wide(result.by_z)[:2, 2], tailbook.conditional_pd([0.01, 0.2], 0.2, -2))
    second = result.pd_curves.iloc[1]
    assert_allclose(second.iloc[2:].astype(float), [0.037, 0.027, 0.027 / 0.99])
    assert_allclose(transition_matrix(result._result, 2).iloc[:, 1:], (CLOSED @ CLOSED)[:2])
    with pytest.raises(InputError, match="Set rho"):
        run(table, z=1)


def test_a_faulty_matrix_is_located(tmp_path):
    WIDE.assign(NR=10).to_csv(tmp_path / "m.csv", index=False)
    with pytest.raises(InputError, match=r"m\.csv, line 3: The row of B adds up to 90"):
        run(tmp_path / "m.csv")


def test_the_report_serves_as_a_matrix_and_an_empty_grade_has_no_estimate(history, cli, tmp_path):
    history[history["rating"] != "AA"].to_csv(tmp_path / "h.csv", index=False)
    report = tmp_path / "report.xlsx"
    done = cli("transitions", tmp_path / "h.csv", "--grades", LETTERS, "-o", report, "--json")
    found = wide(pd.DataFrame(done.tables["matrix"]))
    assert np.isnan(found[1]).all()
    (shading,) = load_workbook(report)["Heat map"].conditional_formatting
    assert str(shading.sqref) == "B6:I12"
    assert len(load_workbook(report)["Summary"].conditional_formatting) == 7  # a row each
    assert "AA has no estimate" in str(done.tables["verdicts"])
    assert_allclose(read(report).probabilities, np.delete(np.delete(found, 1, 0), 1, 1))


def test_intervals_are_binomial_for_one_cohort():
    rows = [(n, "2020-12-31", "AB"[n // 400]) for n in range(800)]
    rows += [(n, "2021-12-31", "D") for n in range(400, 480)]
    table = pd.DataFrame(rows, columns=["id", "date", "rating"])
    safe, risky = (row for _, row in run(table, replications=1000).grades.iterrows())
    assert_allclose(risky[["pd_low", "pd_high"]].tolist(), [0.161, 0.239], atol=0.007)
    assert safe["pd"] == safe["pd_low"] == 0
    assert binom.pmf(0, 400, safe["pd_high"]) == pytest.approx(0.025)


def test_the_cycle_finds_the_bad_year(history):
    result = run(history, z=-2)
    cycle = result.cycle.set_index("period")
    assert cycle.index.tolist() == list(range(2010, 2017))
    assert cycle["z"].idxmin() == cycle["default_rate"].idxmax() == 2011
    observed = cycle["defaults"].sum() / cycle["observations"].sum()
    assert cycle["default_rate"].mean() == pytest.approx(observed, rel=0.1)
    assert wide(result.by_z)[5, -1] > wide(result.matrix)[5, -1]


def test_the_cycle_feeds_satellite(tmp_path):
    z = np.random.default_rng(1).standard_normal(15)
    result = run(rating_actions(1, z=z))
    result.to_excel(tmp_path / "report.xlsx")
    macro = pd.DataFrame({"year": np.arange(2010, 2025), "growth": 2 + z})
    fitted = tailbook.satellite(tmp_path / "report.xlsx", macro=macro, falls_with="growth")
    expected = tailbook.satellite(
        result.cycle[["period", "default_rate"]], macro=macro, falls_with="growth"
    )
    pd.testing.assert_frame_equal(fitted.summary, expected.summary)


def test_scales_of_ones_own(history):
    expected = wide(run(history).matrix)
    grades = [*LETTERS.split(","), "D"]
    moodys = ["Aaa", "Aa2", "A1", "Baa3", "Ba1", "B2", "Ca", "D"]
    words = [*"zyxwvu", "weak", "D"]
    for names, settings in (
        (moodys, {}),
        ([str(n) for n in range(5, 13)], {"default_ratings": "12"}),
        ([*"ABCDEFG", "Default"], {}),
        (words, {"grades": words}),
    ):
        renamed = history.assign(
            rating=history["rating"].replace(dict(zip(grades, names, strict=True)))
        )
        assert_allclose(
            wide(run(renamed.sample(frac=1, random_state=1), **settings).matrix), expected
        )
    with pytest.raises(InputError, match="cannot be put on a scale"):
        run(renamed)
    assert status(run(renamed, grades=words[::-1]), "pd_order") == "fail"


def test_the_window(history):
    whole = summary(run(history, start="2011", end="2014"))
    assert (whole["start"], whole["end"]) == ("2010-12-31", "2014-12-31")
    assert summary(run(history, start="2010-06-30", end="2014-12-31"))["end"] == "2014-06-30"
    yearly = pd.DataFrame({"id": 1, "year": [2019, 2020, 2021], "rating": ["A", "B", "D"]})
    assert_allclose(wide(run(yearly).matrix), [[0, 1, 0], [0, 0, 1], [0, 0, 1]])
    with pytest.raises(InputError, match="No whole year"):
        run(history, start="2012-03-01", end="2012-09-01")
    with pytest.raises(InputError, match="Nothing lies between"):
        run(history, start="2030")


@pytest.mark.parametrize(
    ("column", "value", "message"),
    [
        ("date", "31 Smarch", 'row 6, column date: "31 Smarch" is not a date'),
        ("date", "2199-12-31", "row 6, column date: The history runs from 2009 to 2199"),
        ("rating", "BBBB", r'row 6, column rating: The rating "BBBB" \(1 row\) is not on the'),
        ("id", None, "row 6, column id: The cell is empty"),
    ],
)
def test_faults_are_located(history, column, value, message):
    faulty = history.copy()
    faulty.loc[5, column] = value
    with pytest.raises(InputError, match=message):
        run(faulty)


def test_verdicts(history):
    assert set(run(history).verdicts["status"]) <= {"pass", "doubt"}
    silent = run(history[~history["rating"].isin(["D", "NR"])])
    found = [status(silent, check) for check in ("few_defaults", "stale_ratings", "zero_pds")]
    assert found == ["fail", "doubt", "doubt"]
    swinging = pd.DataFrame({"from": [*"AB"], "A": [0.3, 0.6], "B": [0.7, 0.3], "D": [0, 0.1]})
    assert status(run(swinging), "generator") == "doubt"


def test_a_matrix_as_the_rating_scale_of_var(tmp_path):
    (tmp_path / "m.csv").write_text(",A,B,D\nA,0.9,0.099,0.001\nB,0.1,0.82,0.08\n")
    book = pd.DataFrame({"rating": ["A", "B"], "ead": 100, "lgd": 0.5})
    result = tailbook.var(book, ratings=tmp_path / "m.csv", columns="pd=D", trials=1000)
    assert summary(result)["expected_loss"] == pytest.approx(50 * 0.081)
