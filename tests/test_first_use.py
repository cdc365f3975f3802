"""What a first user's own exports hold is read rightly, or the run says what it assumed."""

import numpy as np
import pandas as pd
import pytest

import tailbook
from tailbook._examples.defaults import DRIVERS, default_counts, economy, scenarios
from tailbook._examples.matrix import MATRIX, SPREADS, transition_matrix

LOANS = pd.DataFrame(
    {"id": range(20), "ead": 1e5, "lgd": 0.5, "pd": 0.02, "rate": 0.05, "maturity": 3.0}
)
COUNTS = pd.DataFrame({"rating": ["A", "B"], "pd": [0.001, 0.03], "obligors": [900, 400]})
OUTLOOK = pd.DataFrame({"scenario": ["a", "b"], "weight": 0.5, "year": 1, "z": [1.0, -1.5]})


def warnings(result):
    return " ".join(result.notes.query("severity == 'warning'")["note"])


def input_doubts(result):
    verdicts = result.verdicts.query("status == 'doubt'")
    return verdicts["finding"][verdicts["check"].str.endswith("inputs")].tolist()


def test_a_dash_among_counts_of_defaults_is_none_and_a_blank_is_doubted():
    dashed, zero, blank = (
        tailbook.validate(COUNTS.assign(defaults=[none, 11])) for none in ("-", 0, None)
    )
    pd.testing.assert_frame_equal(dashed.calibration, zero.calibration)
    assert not input_doubts(dashed)
    assert "69.2% of the obligors" in input_doubts(blank)[0]


def test_validate_finds_the_only_column_of_dates():
    years = pd.concat(COUNTS.assign(Snapshot=f"{year}-12-31", defaults=2) for year in (2021, 2022))
    found, named = tailbook.validate(years), tailbook.validate(years, period="Snapshot")
    assert len(found.periods) == 2
    pd.testing.assert_frame_equal(found.summary, named.summary)


def test_a_provision_says_if_it_has_found_no_arrears():
    late = np.where(LOANS["id"] < 2, 120, 0)
    assert "no days_past_due" in warnings(tailbook.ecl(LOANS.assign(Lateness=late)))
    known = tailbook.ecl(LOANS.assign(**{"Days in arrears": late}))
    assert known.stages["loans"].tolist() == [18, 0, 2]
    assert "days_past_due" not in warnings(known)


def test_an_opening_that_takes_todays_scenarios_is_said_to_differ(tmp_path):
    earlier = tailbook.ecl(LOANS)
    earlier.to_excel(tmp_path / "then.xlsx")
    assert "opening" not in " ".join(
        tailbook.ecl(LOANS, previous=tmp_path / "then.xlsx").notes.note
    )
    today = tailbook.ecl(LOANS, scenario=OUTLOOK, previous=tmp_path / "then.xlsx")
    opening = today.changes["ecl"][0]
    assert opening != pytest.approx(earlier.loans["ecl"].sum())
    assert f"{opening:,.0f} is worked out with today's scenarios" in " ".join(today.notes.note)


def test_spreads_on_no_risk_free_rate_are_doubted():
    curves = pd.DataFrame({"rating": list(MATRIX), "spread": SPREADS})
    given = (LOANS.drop(columns="pd").assign(rating="BB"), transition_matrix())
    for rate, doubts in ((None, 1), (0.0, 0)):
        run = tailbook.migration(*given, curves=curves, risk_free_rate=rate, trials=1000)
        assert len(input_doubts(run)) == doubts


def test_a_review_says_that_its_steps_differ_on_who_is_in_default():
    book = LOANS.assign(days_past_due=np.where(LOANS["id"] < 3, 120, 0))
    book.loc[0, "pd"] = 1.0
    review = tailbook.review(book, ecl_scenario=OUTLOOK, trials=1000)
    assert "2 loans in stage 3 with a PD below 1" in warnings(review)


def test_a_review_doubts_an_input_once():
    review = tailbook.review(LOANS.assign(pd=0.4), ecl_scenario=OUTLOOK, trials=1000)
    (doubt,) = input_doubts(review)
    assert "median PD" in doubt


def test_a_review_takes_quarterly_default_rates():
    rates = pd.DataFrame({"period": pd.period_range("2000Q1", periods=80, freq="Q").astype(str)})
    rates["rate"] = 0.004 * np.exp(0.4 * np.sin(np.arange(80) / 5))
    review = tailbook.review(LOANS, default_rates=rates, rate_basis="per-period", trials=1000)
    alone = tailbook.cycle(rates, rate_basis="per-period", horizon=10)
    pd.testing.assert_frame_equal(review.cycle_forecast, alone.forecast)


def test_a_stress_test_says_which_rho_and_which_baseline_it_took():
    rates = default_counts().query("segment == 'Construction'").drop(columns="segment")
    model, paths = tailbook.satellite(rates, macro=economy(), **DRIVERS), scenarios()
    paths["scenario"] = paths["scenario"].replace(paths["scenario"].iloc[0], "Base")
    said = warnings(tailbook.stress(LOANS, paths, model, trials=1000))
    assert 'not from "Base"' in said
    assert "20 obligors with no rho" in said
    said = warnings(tailbook.stress(LOANS, paths, model, rho=0.1, baseline="Base", trials=1000))
    assert "Base" not in said
    assert "no rho" not in said


def test_a_satellite_says_if_it_has_found_no_counts():
    counts = default_counts().query("segment == 'Construction'").drop(columns="segment")
    rates = counts.assign(rate=counts["defaults"] / counts["obligors"]).drop(columns="defaults")
    for header, said in (("obligors", False), ("Performing customers", True)):
        run = tailbook.satellite(
            rates.rename(columns={"obligors": header}), macro=economy(), **DRIVERS
        )
        assert run.notes["note"].str.startswith("No number of obligors").any() == said
