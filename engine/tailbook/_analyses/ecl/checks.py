"""The verdicts on a provision."""

import numpy as np

from tailbook._analyses.ecl.provision import UNTESTED, Provision
from tailbook._analyses.ecl.specs import CECL, COVERAGE_OF_RISK, STAGING, STANDARD
from tailbook._framework.job import Job
from tailbook._inputs.checks.books import judge_pds
from tailbook._inputs.checks.scenarios import judge_severity

_MATERIAL = 0.05


def judge_provision(job: Job, found: Provision) -> None:
    exposure, performing = found.loans.schedules.exposure, found.stage < 3
    if not exposure.any():
        return
    if job.value(STANDARD) != CECL:
        _judge_staging(job, found)
    if not job.tables("saved_model"):  # a model's route has judged them
        judge_pds(job, found.loans.ids, found.losses.year_pd[-1], exposure)
    totals = found.by_scenario[:, performing].sum(axis=1)
    if not totals[-1]:
        return
    costs = dict(zip(found.outlook.names, totals / exposure[performing].sum(), strict=False))
    judge_severity(job, costs, "performing exposure")
    share = found.outlook.weights @ totals[:-1] / totals[-1]
    finding = (
        f"For performing loans, the weighted ECL is {share:.0%} of the mean over the model's whole "
        "distribution."
    )
    if 0.75 <= share <= 2:
        return job.judge(COVERAGE_OF_RISK, "pass", finding)
    action = "Weigh a worse scenario more" if share < 1 else "Weigh the bad scenarios less"
    job.judge(COVERAGE_OF_RISK, "doubt", finding, f"{action}, or record why the outlook is so.")


def _judge_staging(job: Job, found: Provision) -> None:
    loans, days = found.loans, found.loans.days_past_due
    shares = loans.schedules.exposure / loans.schedules.exposure.sum()
    least = np.select([found.outlook.defaulted | loans.in_arrears, days > 30], [3, 2], 1)
    untested, lenient = shares[found.rule == UNTESTED].sum(), shares[found.stage < least].sum()
    if lenient > _MATERIAL:
        finding = (
            f"{lenient:.0%} of the exposure has a better stage than its arrears or default allow."
        )
        job.judge(STAGING, "doubt", finding, "Record why, or leave those loans' stage blank.")
    if untested > _MATERIAL:
        finding = f"{untested:.0%} of the exposure is in stage 1 with no test for a rise in its PD."
        job.judge(STAGING, "doubt", finding, "Fill in the column origination_pd, or stage.")
    if max(lenient, untested) <= _MATERIAL:
        job.judge(
            STAGING, "pass", "The stages respect arrears and defaults, and none lacks a test."
        )
