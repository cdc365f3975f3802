"""What the first page tells a committee: its verdicts, its currency and its stress model."""

import re

import numpy as np
import pandas as pd
import pytest

import tailbook
from tailbook._analyses.review.words import amount
from tailbook._examples.defaults import DRIVERS, default_counts, economy, scenarios
from tailbook._examples.matrix import MATRIX, SPREADS, transition_matrix

BOOK = pd.DataFrame({"id": range(30), "ead": 2e5, "lgd": 0.5, "pd": 0.02})


def said(result):
    return result.findings.set_index("topic")["finding"]


@pytest.mark.parametrize(
    ("book", "lent"),
    [
        (BOOK, "lent 6 million"),
        (BOOK.assign(currency="chf"), "lent CHF 6 million"),
        (BOOK.assign(ead="£200,000.00"), "lent GBP 6 million"),
        (BOOK.rename(columns={"ead": "EAD (kEUR)"}), "lent EUR 6 billion"),
        (BOOK.assign(ead=0.2).rename(columns={"ead": "Exposure (USD m)"}), "lent USD 6 million"),
    ],
)
def test_sentences_carry_the_books_currency(book, lent):
    assert lent in said(tailbook.review(book, trials=1000))["The book"]


def test_a_satellite_is_fitted_or_given():
    rates = default_counts().query("segment == 'Construction'").drop(columns="segment")
    model = tailbook.satellite(rates, macro=economy(), **DRIVERS)
    given = {"scenario": scenarios(), "trials": 1000}
    single = tailbook.stress(BOOK, saved_model=model, levels=0.999, **given)
    book, given["ecl_scenario"] = BOOK.assign(maturity=9), scenarios()
    fitted = tailbook.review(book, default_rates=rates, macro=economy(), **DRIVERS, **given)
    provision = tailbook.ecl(book, scenario=scenarios(), saved_model=model)
    pd.testing.assert_frame_equal(fitted.ecl_loans, provision.loans)
    del given["ecl_scenario"]
    for review in (fitted, tailbook.review(BOOK, saved_model=model, loss_shares=0.1, **given)):
        pd.testing.assert_frame_equal(review.stress_losses, single.losses)
        assert said(review)["Back-test"].startswith("The satellite model")
        assert "Other specifications" in said(review)["Stress test"]


def test_a_failed_back_test_leads_the_page(shared):
    """One in twenty of the SBA's loans, up to the crisis that the model misses."""
    counts = pd.read_csv(shared / "reference" / "stress" / "sba_counts_by_age.csv")
    counts, random = counts[counts["year"] <= 2011], np.random.RandomState(0)
    panel = counts.loc[counts.index.repeat(random.binomial(counts["loans"], 0.05))]
    panel = panel.assign(default=(random.rand(len(panel)) < panel["defaults"] / panel["loans"]) * 1)
    panel = panel[["year", "ageb", "large", "default"]].reset_index(drop=True)
    book = panel.tail(50)[["ageb", "large"]].assign(id=range(50), ead=1e6, lgd=0.5)
    review = tailbook.review(book, panel, formula="default ~ large", holdout=5, trials=2000)
    assert review.verdicts["status"][0] == "fail"
    assert "cannot be relied on" in said(review)["Verdict"]
    assert "2008" in said(review)["Back-test"] and "passes" not in said(review)["Back-test"]


def test_the_quarters_story_is_that_of_the_single_analyses():
    book = BOOK.drop(columns="pd").assign(rating="BB", maturity=3.0, rate=0.05)
    given = {"transitions": transition_matrix(), "previous": book[5:].assign(rating="BBB")}
    scenario = pd.DataFrame({"scenario": ["a", "b"], "weight": 0.5, "year": 1, "z": [1.0, -1.5]})
    scale = pd.DataFrame({"rating": ["BBB", "BB"], "pd": [0.0025, 0.01]})
    curves = pd.DataFrame({"rating": list(MATRIX), "spread": SPREADS})
    review = tailbook.review(
        book,
        ratings=scale,
        ecl_scenario=scenario,
        curves=curves,
        trials=2000,
        **given,
    )
    ecl = tailbook.ecl(book, scenario=scenario, **given)
    pd.testing.assert_frame_equal(review.ecl_changes, ecl.changes)
    migration = tailbook.migration(
        book, transition_matrix(), curves=curves, trials=2000, levels=0.999
    )
    pd.testing.assert_frame_equal(review.migration_tail, migration.tail)
    assert said(review)["What moved"].count("mainly through PD or rating (+") == 2
    assert amount(ecl.loans["ecl"].sum()) in said(review)["Provision"]
    assert f"{amount(migration.tail['var'][0])} with downgrades" in said(review)["A bad year"]


def test_a_fault_in_a_column_of_the_provision_names_its_cell(tmp_path):
    BOOK.assign(maturity=2, repayment=["bullet"] * 29 + ["never"]).to_excel(
        tmp_path / "book.xlsx", index=False
    )
    scenario = pd.DataFrame({"year": [1], "z": [0.0]})
    with pytest.raises(tailbook.InputError, match=r"F31.*no known way"):
        tailbook.review(tmp_path / "book.xlsx", ecl_scenario=scenario, trials=200)


def test_one_figure_of_capital_is_not_given_as_a_range():
    sentences = tailbook.review(BOOK, trials=2048).findings.iloc[:, 1]
    (capital,) = sentences[sentences.str.startswith("Economic capital")]
    assert re.match(
        r"Economic capital is [\d.,]+ (million )?on the book's own correlations\. ", capital
    )
