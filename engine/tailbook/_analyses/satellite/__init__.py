"""A default rate linked to macro drivers, and its forecast under scenarios."""

from tailbook._framework.common import SIMULATION
from tailbook._framework.declaration import Analysis, Field, Output
from tailbook._inputs.checks.specs import OUTSIDE_SAMPLE, SEVERITY
from tailbook._inputs.scenario.specs import HORIZON, PLAUSIBILITY, SCENARIO, SCENARIO_SETTINGS
from tailbook._models.satellite.specs import FIT_CHECKS, FIT_SETTINGS, HISTORY, MACRO
from tailbook._models.saved_specs import SAVED_MODEL

_SEGMENT = Field("segment", "Segment", "text", "The total is called all.")
_RANGE = "The 90% range holds model, parameter and residual uncertainty."
_RATES = (
    Field("default_rate", "Default rate", "fraction", "The mean."),
    Field("default_rate_low", "Rate, low", "fraction", _RANGE),
    Field("default_rate_high", "Rate, high", "fraction"),
)
_CUMULATIVE = (
    Field("cumulative_default_rate", "Cumulative rate", "fraction", "The mean of 1 − Π(1 − rate)."),
    Field("cumulative_default_rate_low", "Cumulative, low", "fraction", _RANGE),
    Field("cumulative_default_rate_high", "Cumulative, high", "fraction"),
)
_WHEN = Field("scenario", "Scenario", "text"), Field("period", "Period", "text")

SCENARIOS = Output(
    "scenarios", "By scenario", "The total's cumulative default rate at the horizon.",
    (*_WHEN, *_CUMULATIVE), headline=True,
)  # fmt: skip
FORECAST = Output(
    "forecast", "Forecast", "The default rate under each scenario, and with none imposed.",
    (*_WHEN, *_RATES, *_CUMULATIVE, _SEGMENT),
)  # fmt: skip
DRIVERS = Output(
    "drivers", "Drivers", "How sure each driver is to matter, and how much.",
    (
        _SEGMENT,
        Field("driver", "Driver", "text"),
        Field(
            "inclusion_probability", "Inclusion probability", "fraction",
            "The weight of the models that hold it.",
        ),
        Field(
            "long_run_effect", "Long-run effect", "number",
            "What a lasting rise by 1 adds to the rate's probit, averaged over all models.",
        ),
        Field("long_run_effect_low", "Effect, low", "number", "The 90% range."),
        Field("long_run_effect_high", "Effect, high", "number"),
        Field(
            "default_rate_change", "Rate change for 1 sd", "fraction",
            "From the usual rate, after a lasting rise by one standard deviation.",
        ),
    ),
    headline=True,
)  # fmt: skip
MODELS = Output(
    "specifications", "Models", "The twenty likeliest models of each segment.",
    (
        _SEGMENT,
        Field("model", "Terms", "text"),
        Field("weight", "Weight", "fraction", "Its posterior probability."),
        Field("bic", "BIC", "number", "n log(residual sum of squares / n) + k log n."),
    ),
)  # fmt: skip
COEFFICIENTS = Output(
    "coefficients", "Coefficients", "The averaged equation of the rate's probit.",
    (
        _SEGMENT,
        Field("term", "Term", "text"),
        Field("estimate", "Estimate", "number"),
        Field("std_error", "Standard error", "number", "Within and between the models."),
    ),
)  # fmt: skip
BACKTEST = Output(
    "backtest", "Back-test",
    "Forecasts for one and three years, fitted to earlier data and given the economy that "
    "followed.",
    (
        _SEGMENT,
        Field("period", "From", "text", "The first period that is forecast."),
        Field("years", "Years", "integer"),
        *_CUMULATIVE,
        Field("outcome", "Outcome", "fraction"),
        Field("position", "Position", "text", "Inside the range, above it or below it."),
    ),
)  # fmt: skip
FITTED = Output(
    "fitted", "Fitted", "The history beside the averaged equation's value for each period.",
    (
        _SEGMENT,
        Field("period", "Period", "text"),
        Field("default_rate", "Default rate", "fraction"),
        Field("pd", "Fitted rate", "fraction", "Blank where the period is not in the sample."),
    ),
)  # fmt: skip

ANALYSIS = Analysis(
    name="satellite",
    title="Satellite model",
    help="Link a default history to macro drivers by averaging small models, back-test it, and "
    "forecast the default rate under scenarios.",
    tables=(HISTORY, MACRO, SCENARIO),
    settings=(*FIT_SETTINGS, HORIZON, *SCENARIO_SETTINGS, SIMULATION[0]),
    measures=(
        Field("start", "Sample start", "text"),
        Field("end", "Sample end", "text"),
        Field("observations", "Observations", "count"),
        Field("models", "Models averaged", "count", "Those whose signs are as expected."),
        Field("long_run_pd", "Long-run default rate", "fraction", "Per period, as in the history."),
        Field("asset_correlation", "Asset correlation", "fraction", "As the history implies it."),
        Field("backtest_years", "Years back-tested", "count"),
        Field("backtest_misses", "Years outside the 90% range", "count"),
    ),
    outputs=(
        SCENARIOS, DRIVERS, FORECAST, PLAUSIBILITY, BACKTEST, MODELS, COEFFICIENTS, FITTED,
        SAVED_MODEL,
    ),
    essentials=("rises_with", "falls_with", "rate", "where", "exclude", "end"),
    formula="TB_SATELLITE",
    formula_arguments=("history", "macro", "rises_with", "falls_with", "scenario"),
    checks=(*FIT_CHECKS, OUTSIDE_SAMPLE, SEVERITY),
)  # fmt: skip
