"""The staging rules, the movement between two dates, and bad input."""

from itertools import permutations

import numpy as np
import pandas as pd
import pytest

import tailbook
from tailbook._examples.matrix import transition_matrix
from tests.ecl.test_losses import SCENARIO, figure, pools, random_book


@pytest.mark.parametrize(
    ("columns", "settings", "stage", "reason"),
    [
        ({"pd": 1.0}, {}, 3, "In default"),
        ({"days_past_due": 90}, {}, 3, "90 days"),
        ({"days_past_due": 31}, {}, 2, "30 days"),
        ({"days_past_due": 30, "origination_pd": 0.0101}, {}, 1, "not risen"),
        ({"watch_list": "yes"}, {}, 2, "watch list"),
        ({"origination_pd": 0.01}, {}, 2, "has risen"),
        ({"origination_pd": 0.01}, {"relative_pd_rise": 2.5}, 1, "not risen"),
        ({"origination_pd": 0.01}, {"absolute_pd_rise": 0.015}, 1, "not risen"),
        ({"origination_pd": 0.01}, {"low_risk_pd": 0.02}, 1, "risk is low"),
        ({"days_past_due": 45}, {"low_risk_pd": 0.02}, 2, "30 days"),
        ({"days_past_due": 45, "stage": "Stage 1"}, {}, 1, "book gives"),
        ({}, {}, 1, "No origination"),
    ],
)
def test_each_rule(columns, settings, stage, reason):
    loan = tailbook.ecl(pools([100], [0.02], **columns), **settings).loans.iloc[0]
    assert loan["stage"] == stage and reason in loan["stage_reason"]


def test_overlays_stand_apart():
    overlays = pd.DataFrame({"reason": ["Floods", "=1+1"], "amount": [5, -1]})
    result = tailbook.ecl(pools([100], [0.02]), overlays=overlays)
    assert (figure(result), figure(result, "allowance")) == pytest.approx((2, 6))
    assert result.overlays["reason"].tolist() == ["Floods", "=1+1"]


def test_each_cause_gets_its_mean_over_all_orders(tmp_path):
    old = random_book(12).assign(stage=1)
    changed = {"Exposure": {"balance": old["balance"] // 2}, "PD or rating": {"rating": "BB"}}
    changed |= {"LGD": {"lgd": 0.5}, "Stage": {"stage": 2}, "Scenario": {}}
    worse, matrix = SCENARIO.assign(z=SCENARIO["z"] - 0.5), transition_matrix()

    def run(acted, **more):
        book = old.assign(**{k: v for cause in acted for k, v in changed[cause].items()})
        return tailbook.ecl(book, matrix, worse if "Scenario" in acted else SCENARIO, **more)

    known, parts = {}, dict.fromkeys(changed, 0.0)
    for order in permutations(changed):
        for step, cause in enumerate(order):
            ends = frozenset(order[:step]), frozenset(order[: step + 1])
            known |= {acted: figure(run(acted)) for acted in ends if acted not in known}
            parts[cause] += (known[ends[1]] - known[ends[0]]) / 120
    run(()).to_excel(tmp_path / "then.xlsx")
    for previous in (run(()), tmp_path / "then.xlsx"):
        result = run(changed, previous=previous)
        found = result.changes.set_index("cause")["ecl"]
        assert found[list(parts)].to_dict() == pytest.approx(parts)
        assert found[:-1].sum() == pytest.approx(figure(result))
    result.to_excel(tmp_path / "now.xlsx")
    pd.testing.assert_frame_equal(tailbook.ecl(tmp_path / "now.xlsx").changes, result.changes)
    assert result.movers["ecl_change"].sum() == pytest.approx(found["Closing"] - found["Opening"])


BOOK = pools([100, 200], [0.01, 0.02], id=["a", "b"])


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"scenario": SCENARIO.assign(weight=0.6)}, "column weight.*add up to 1.2"),
        ({"scenario": SCENARIO.assign(weight=np.arange(5))}, "row 2.*two weights"),
        ({"scenario": SCENARIO.drop(index=3)}, "row 4.*each year once"),
        ({"scenario": SCENARIO.rename(columns={"z": "gdp"})}, "no column z"),
        ({"portfolio": BOOK.assign(term_months=[12, 0])}, 'row 2.*"b" has matured'),
        ({"portfolio": BOOK.drop(columns="term_months")}, "remaining term"),
        (
            {"portfolio": BOOK.drop(columns="term_months").assign(maturity="2031-06-30")},
            "^[^\n]*maturities are dates. Set valuation_date[^\n]*$",
        ),
        ({"portfolio": BOOK.assign(repayment="balloon")}, "row 1.*no known way"),
        ({"portfolio": BOOK.assign(undrawn=5)}, "conversion factor"),
        ({"portfolio": BOOK.assign(stage=[1, 4])}, "row 2.*no stage"),
        ({"previous": BOOK.assign(id="a")}, 'previous, row 2.*"a" stands twice'),
        ({"portfolio": BOOK.assign(rating="Z"), "transitions": transition_matrix()}, "Z.*not in"),
    ],
)
def test_bad_input(given, message):
    with pytest.raises(tailbook.InputError, match=message):
        tailbook.ecl(**{"portfolio": BOOK, **given})


def test_maturity_dates_count_from_each_books_own_day():
    dated = BOOK.drop(columns="term_months").assign(maturity_date="2027-12-31")
    given = {"previous": dated, "valuation_date": "2025-12-31", "standard": "cecl"}
    with pytest.raises(tailbook.InputError, match="previous_valuation_date"):
        tailbook.ecl(dated, **given)
    found = tailbook.ecl(dated, previous_valuation_date="2024-12-31", **given).changes["ecl"]
    lost = [BOOK["balance"] @ (1 - (1 - BOOK["pd"]) ** years) for years in (3, 2)]
    assert found.iloc[[0, -1]].tolist() == pytest.approx(lost)
