"""The provision at one date: each loan's stage, its reason, and its loss."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from tailbook._analyses.ecl.loans import Loans
from tailbook._analyses.ecl.outlook import Outlook
from tailbook._analyses.ecl.specs import CECL, FREQUENCY, STANDARD
from tailbook._arrays import Floats, Indices
from tailbook._ecl.losses import Losses
from tailbook._framework.job import Job
from tailbook._loss.rounding import exceeds
from tailbook._tables.frequency import Frequency

# Each rule's stage and reason, in the order in which they are tried.
RULES = (
    (0, "The book gives it"),
    (3, "In default"),
    (3, "90 days or more past due"),
    (2, "Over 30 days past due"),
    (2, "On the watch list"),
    (1, "Its PD has risen, but its risk is low"),
    (2, "Its PD has risen since origination"),
    (1, "No origination PD to compare with"),
    (1, "Its PD has not risen much"),
)
UNTESTED = 7


def periods_a_year(job: Job) -> int:
    return Frequency.__members__.get(job.value(FREQUENCY).upper(), Frequency.MONTHLY).per_year


def by_stage(job: Job, stage: Indices, year: Floats, life: Floats, exposure: Floats) -> Floats:
    """The loss that each stage calls for."""
    performing = life if job.value(STANDARD) == CECL else np.where(stage == 1, year, life)
    return np.where(stage == 3, exposure, performing)


@dataclass(frozen=True)
class Provision:
    job: Job
    loans: Loans
    outlook: Outlook
    losses: Losses

    def weighted(self, values: Floats) -> Floats:
        """Of scenario × loan, which ends with the whole distribution's row."""
        return (self.outlook.weights[:, None] * values[:-1]).sum(axis=0)

    def rules(self, year_pd: Floats, lifetime_pd: Floats) -> Indices:
        """The first of the ``RULES`` that each loan meets at these PDs."""
        loans, settings = self.loans, self.job.settings
        then, low = loans.origination_pd, settings["low_risk_pd"]
        needed = np.maximum(
            settings["relative_pd_rise"] * then, then + settings["absolute_pd_rise"]
        )
        risen = ~np.isnan(then) & (lifetime_pd > 0) & ~exceeds(np.nan_to_num(needed), lifetime_pd)
        met: list[NDArray[np.bool_]] = [
            loans.stage > 0,
            self.outlook.defaulted,
            loans.in_arrears,
            loans.days_past_due > 30,
            loans.watched,
            risen & (low is not None) & ~exceeds(year_pd, low or 0.0),
            risen,
            np.isnan(then),
        ]
        return np.select(met, range(len(met)), len(met))

    def stages_by(self, rule: Indices) -> Indices:
        return np.where(rule, np.array([stage for stage, _ in RULES])[rule], self.loans.stage)

    @cached_property
    def rule(self) -> Indices:
        return self.rules(*map(self.weighted, (self.losses.year_pd, self.losses.lifetime_pd)))

    @cached_property
    def stage(self) -> Indices:
        return self.stages_by(self.rule)

    def staged(self, stage: Indices) -> Floats:
        """Scenario × loan."""
        losses, loans = self.losses, self.loans
        unit = by_stage(self.job, stage, losses.year, losses.lifetime, loans.schedules.exposure)
        return loans.lgd * unit

    @cached_property
    def by_scenario(self) -> Floats:
        return self.staged(self.stage)

    @cached_property
    def ecl(self) -> Floats:
        return self.weighted(self.by_scenario)

    def over(self, unit: Floats) -> Floats:
        """The weighted ECL of the first year's or the lifetime losses, whatever the stage."""
        exposure = self.loans.schedules.exposure
        return self.loans.lgd * np.where(self.stage == 3, exposure, self.weighted(unit))
