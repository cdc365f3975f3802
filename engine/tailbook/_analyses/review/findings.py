"""The steps' results in sentences, for readers who know none of the abbreviations."""

import math
from collections.abc import Mapping

import pandas as pd

from tailbook._analyses.review.charts import SPELT_OUT
from tailbook._analyses.review.outputs import FINDINGS
from tailbook._analyses.review.steps import figure
from tailbook._analyses.review.words import Money, odds
from tailbook._framework.checks import WORST_FIRST
from tailbook._framework.job import Job, Result
from tailbook._inputs.scenario.specs import caption
from tailbook._loss.rounding import largest_first
from tailbook._macro.variables import parse_variable
from tailbook._results.changes import NOISE
from tailbook._results.loss_tables import percent
from tailbook._tables.labels import from_to, some

_MOST_NAMED, _MOST_CHECKS = 3, 6
_SHRUNK = 0.2  # of the exposure


def findings_table(job: Job, done: Mapping[str, Result], capitals: pd.DataFrame) -> pd.DataFrame:
    var, money = done["var"], Money.of(job)
    findings = {
        "Verdict": _verdict(job),
        "Back-test": _backtest(job),
        "The book": _book(job, var, done.get("hazard"), money),
        "What moved": _moved(done, money),
        "Provision": "ecl" in done and _provision(done["ecl"], money),
        "A bad year": _bad_year(var, done.get("hazard"), _migration(done, money), money),
        "Capital": _capital(done["compare"], done.get("hazard"), capitals, money),
        "Stress test": "stress" in done and _stress(done["stress"], money),
        "What would break us": _reverse(done["reverse"], money),
        "Capital plan": "capital" in done and _plan(done["cycle"], done["capital"]),
        "Proposed deals": "deals" in var.tables and _deals(var, money),
    }
    rows = [(topic, text) for topic, text in findings.items() if text]
    return pd.DataFrame(rows, columns=[field.name for field in FINDINGS.fields], dtype=object)


def _verdict(job: Job) -> str:
    def checks(status: str) -> str:
        found = [v for v in job.verdicts if v.status == status]
        names = (f"{v.check.replace('_', ' ')} ({v.origin})" for v in found)
        return some(list(dict.fromkeys(names)), _MOST_CHECKS)

    if failed := checks("fail"):
        return f"The figures below cannot be relied on. These checks failed: {failed}."
    if doubted := checks("doubt"):
        return f"No check failed. These left a doubt: {doubted}."
    return "No check failed or left a doubt."


def _backtest(job: Job) -> str:
    """That of the model which sets next year's PDs, or else of the one behind the scenarios."""
    for origin, subject in (("hazard", "PD model"), ("satellite", "satellite model")):
        found = [v for v in job.verdicts if (v.origin, v.check) == (origin, "backtest")]
        for verdict in sorted(found, key=lambda v: WORST_FIRST.index(v.status))[:1]:
            outcome = {"pass": "passes", "doubt": "is in doubt", "fail": "fails"}[verdict.status]
            return f"The {subject} {outcome}. {verdict.finding}"
    return "The book's own probabilities of default were not tested against what happened."


def _book(job: Job, var: Result, hazard: Result | None, money: Money) -> str:
    basis = "On the book's own probabilities of default"
    if hazard:
        basis = f"By a model fitted to {figure(hazard, 'defaults'):,.0f} past defaults"
    borrowers = figure(var, "obligors")
    return (
        f"{job.settings['bank'] or 'The bank'} has lent {money(figure(var, 'exposure'))} to "
        f"{borrowers:,} borrower{'s' * (borrowers != 1)}. {basis}, "
        f"{figure(var, 'expected_default_rate'):.2%} of them are expected to default next year, "
        f"at a cost of {money(figure(var, 'expected_loss'))}."
    )


def _moved(done: Mapping[str, Result], money: Money) -> str:
    sentences = []
    for step, label in (("ecl", "Expected credit loss"), ("var", "Value at risk")):
        if step not in done or "changes" not in done[step].tables:
            continue
        parts = done[step].tables["changes"].set_index("cause")[step]
        causes = parts.iloc[1:-1].drop(NOISE, errors="ignore")
        causes = causes.iloc[largest_first(causes.abs())[:2]]
        named = [
            f"{name if name[:2].isupper() else name.lower()} "
            f"({'+' if x > 0 else '−'}{money(abs(x))})"
            for name, x in causes[causes != 0].items()
        ]
        sentences.append(
            f"{label} went from {money(parts.iloc[0])} to {money(parts.iloc[-1])}"
            + (f", mainly through {' and '.join(named)}." if named else ".")
        )
    return " ".join(sentences)


def _provision(ecl: Result, money: Money) -> str:
    exposures, each = ecl.tables["stages"]["exposure"], ecl.tables["scenarios"]["ecl"]
    shares = exposures / (exposures.sum() or 1.0)
    text = f"Expected credit loss is {money(figure(ecl, 'ecl'))}"
    if len(each) > 1:
        text += f", and {from_to([money(each.min()), money(each.max())])} by scenario"
    text += f". {shares[1]:.1%} of the exposure is in stage 2 and {shares[2]:.1%} in stage 3."
    overlays = figure(ecl, "overlays")
    return text if overlays is None else f"{text} Overlays add {money(overlays)}."


def _migration(done: Mapping[str, Result], money: Money) -> str:
    if (run := done.get("migration")) is None:
        return ""
    return (
        f" On the transition matrix's PDs instead, it is {money(figure(run, 'default_only_var'))}, "
        f"and {money(figure(run, 'var'))} with downgrades."
    )


def _bad_year(var: Result, hazard: Result | None, migration: str, money: Money) -> str:
    text = (
        f"There is a chance of {percent(1 - figure(var, 'level'))} that next year's loss exceeds "
        f"{money(figure(var, 'var'))}, the value at risk."
    )
    if hazard and "uncertainty" in hazard.tables:
        row = hazard.tables["uncertainty"].set_index("measure").loc["VaR"]
        text += (
            f" Allowing for error in the model's estimates, it is {money(row['with_uncertainty'])}."
        )
    text += migration
    if "groups" in var.tables and figure(var, "es") > 0:
        groups = var.tables["groups"]
        sectors = groups[groups["group_by"] == "sector"]
        if len(sectors) > 1:
            top = sectors.iloc[largest_first(sectors["share_of_es"])[0]]
            text += (
                f" {top['group']} has {top['exposure'] / figure(var, 'exposure'):.0%} of the "
                f"exposure and {top['share_of_es']:.0%} of the loss in such years."
            )
    return text


def _capital(compare: Result, hazard: Result | None, capitals: pd.DataFrame, money: Money) -> str:
    each = capitals.set_index("basis")["economic_capital"]
    cases = [f"{money(x)} {basis[0].lower()}{basis[1:]}" for basis, x in each.items()]
    low, high = money(each.min()), money(each.max())
    span = cases[0] if low == high else f"{from_to([low, high])}: {', '.join(cases)}"
    text = f"Economic capital is {span}."
    if hazard and "uncertainty" not in hazard.tables:
        text += " That leaves out estimation uncertainty: set parameter_uncertainty."
    text += f" The regulator's formula asks for {money(figure(compare, 'irb_capital'))}."
    names = compare.outcome.state
    changes = compare.tables["walk"].set_index("step")["change"][list(names.values())]
    changes = changes.set_axis(list(names)).dropna()
    moves = [
        f"the largest {word} is {money(abs(side.iloc[0]))}, "
        f"for {_step_name(str(side.index[0]), names, hazard)}"
        for word, side in (
            ("deduction", changes[changes < 0].nsmallest(1)),
            ("addition", changes[changes > 0].nlargest(1)),
        )
        if len(side)
    ]
    return f"{text} From there to the first figure, {'; '.join(moves)}." if moves else text


def _step_name(key: str, names: Mapping[str, str], hazard: Result | None) -> str:
    correlations = "the fitted correlations" if hazard else "the book's own correlations"
    spelt = {"correlations": correlations, "maturity": "leaving out downgrades"}
    return spelt.get(key, SPELT_OUT.get(key, names[key]).lower())


def _stress(stress: Result, money: Money) -> str:
    worst, base, periods = (
        figure(stress, name) for name in ("scenario", "baseline", "loss_periods")
    )
    cost = f"an expected {money(figure(stress, 'expected_loss'))} {_during(periods)}"
    if worst == base:
        return f"The baseline costs {cost}, and no scenario costs more, so this is no stress test."
    usual = money(figure(stress, "baseline_expected_loss"))
    text = f"The worst scenario, {caption(worst)}, costs {cost}, against {usual} in the baseline."
    if (low := figure(stress, "expected_loss_low")) is not None:
        span = from_to([money(low), money(figure(stress, "expected_loss_high"))])
        text += f" Other specifications of the model give {span}."
    peak = stress.tables["scenarios"].set_index("scenario").loc[worst, "peak_pd"]
    text += f" At its peak, {peak:.1%} of the exposure defaults in a year."
    if (lowest := figure(stress, "lowest_capital_to_rwa")) is not None:
        today = stress.tables["solvency"]["capital_to_rwa"].iloc[0]
        text += f" The capital ratio, {today:.1%} today, is {lowest:.1%} at its lowest."
        left = stress.tables["losses"].groupby("scenario")["exposure"].last()[worst]
        if (shrunk := 1 - left / (figure(stress, "exposure") or 1.0)) > _SHRUNK:
            text += f" It is helped by a book that runs off by {shrunk:.0%}."
    return text


def _during(periods: str | None) -> str:
    return f"from {periods}" if " to " in (periods or "") else f"in {periods or 'one year'}"


def _reverse(reverse: Result, money: Money) -> str:
    during = _during(figure(reverse, "loss_periods"))
    if "scenarios" not in reverse.tables:
        loss = money(reverse.tables["targets"]["loss"].iloc[0])
        return f"No scenario was found that costs {loss} {during}; the notes say why."
    way = reverse.tables["scenarios"].iloc[0]
    if "scenario" in reverse.tables:
        route = _macro_route(reverse, way["scenario"])
    else:
        factors = reverse.tables["factors"]
        first = factors[factors["scenario"] == way["scenario"]].iloc[0]
        led = f", led by {first['factor']}" if factors["factor"].nunique() > 1 else ""
        route = f"a downturn of {way['distance']:.1f} standard deviations{led}"
    chance = reverse.tables["targets"].set_index("loss").loc[way["loss"], "loss_probability"]
    lead = f"The chance of losing {money(way['loss'])} or more {during} is "
    lead += f"{odds(chance)}." if chance > 0 else "too small for the simulation to measure."
    return (
        f"{lead} The likeliest scenario with that expected loss has {route}; "
        f"{way['hit_hardest']} is hit hardest."
    )


def _macro_route(reverse: Result, name: str) -> str:
    """The variables that the scenario moves most, each where it is furthest from the baseline."""
    forecast = reverse.tables["forecast"].set_index(["scenario", "variable", "period"])
    base, way = forecast.loc[forecast.index[0][0]], forecast.loc[name]
    moves = ((way["mean"] - base["mean"]) / base["std_error"]).abs()
    moves = moves.iloc[largest_first(moves)]
    furthest = moves.groupby("variable", sort=False).head(1).index[:_MOST_NAMED]
    # The median is that of the column itself, not of its log or its differences.
    is_column = reverse.tables["scenario"].columns.__contains__
    parts = [
        f"{parse_variable(variable, is_column).column} at "
        f"{_level(way['median'][variable, period])} in {period} "
        f"(baseline {_level(base['median'][variable, period])})"
        for variable, period in furthest
    ]
    return " and ".join(parts)


def _level(value: float) -> str:
    return f"{value:,.{max(2 - math.floor(math.log10(abs(value) or 1)), 0)}f}"


def _plan(cycle: Result, capital: Result) -> str:
    curve = capital.tables["today"].iloc[:, :2].to_numpy()
    years, equity = curve[curve[:, 1].argmax()]
    text = (
        f"The long history points to a default rate of {figure(cycle, 'next_year_pd'):.2%} next "
        f"year, against {figure(cycle, 'long_run_pd'):.2%} on average. At a coupon of "
        f"{percent(figure(capital, 'coupon'))}, a bank of many small loans, whose margin bears "
        f"losses first, would hold equity of {curve[0, 1]:.1%} of its assets for one year"
    )
    if years == 1:
        return f"{text}, and no more for up to {len(curve)} years."
    return f"{text}, and {equity:.1%} for the hardest horizon, {years:.0f} years."


def _deals(var: Result, money: Money) -> str:
    deals, count = var.tables["deals"], len(var.job.table("deals"))
    capital = deals["added_economic_capital"].iloc[-1]
    text = (
        f"{'The deal' if count == 1 else f'Together, the {count:,} deals'} would "
        f"{'add' if capital >= 0 else 'free'} {money(abs(capital))} of economic capital."
    )
    singles = deals.iloc[:count]
    spreads = singles.loc[singles["added_exposure"] > 0, "required_spread"].dropna()
    if spreads.empty:
        return text
    span = from_to([f"{s:.2%}" for s in (spreads.min(), spreads.max())])
    hurdle = percent(var.job.settings["hurdle_rate"])
    return f"{text} To earn {hurdle} on capital, the new lending needs a spread of {span}."
