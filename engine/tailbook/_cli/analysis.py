"""``tailbook ANALYSIS INPUT [options]``, generated from a declaration."""

from pathlib import Path
from typing import Any

import click

from tailbook._cli.console import (
    PATH,
    REJECTED,
    STRICT,
    check_template,
    complain,
    headlines,
    say,
    show_json,
)
from tailbook._destinations import check_destination
from tailbook._framework.common import READING, essentials_first, settings_of
from tailbook._framework.declaration import Analysis, Setting
from tailbook._framework.settings import LISTS, as_text, items
from tailbook._problems import Place
from tailbook._tables.spec import TableSpec

_METAVARS = {"text": "TEXT", "integer": "N", "number": "X", "fraction": "X"}


def option_name(name: str) -> str:
    return "--" + name.replace("_", "-")


class _Command(click.Command):
    allow_extra_args = True

    def __init__(self, analysis: Analysis, **options: Any) -> None:
        super().__init__(analysis.name, **options)
        self.analysis = analysis

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        if extra := super().parse_args(ctx, args):
            ctx.fail(
                f"There is one INPUT, and this is left over: {' '.join(extra)}\n"
                "Put a name or a list that holds spaces in double quotes. "
                "Give any other table with its option."
            )
        return extra

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        """The settings that few runs need stand apart, as do those for reading awkward files."""
        first, rest = essentials_first(self.analysis, self.analysis.settings)
        options = {p.name: p for p in self.get_params(ctx) if isinstance(p, click.Option)}
        main, reading, further = (
            [options.pop(s.name) for s in some if s.name in options]
            for some in (first, READING, rest)
        )
        for title, params in (
            ("Main settings", main),
            ("Files", [*options.values()]),
            ("Further settings", further),
            ("Reading the inputs", reading),
        ):
            if records := [record for p in params if (record := p.get_help_record(ctx))]:
                with formatter.section(title):
                    formatter.write_dl(records)


def analysis_command(analysis: Analysis) -> click.Command:
    main, *others = analysis.tables
    return _Command(
        analysis,
        short_help=f"{analysis.title}.",
        help=f"{analysis.help}\n\nINPUT: {_table_help(main)}\n\nIt is a CSV file or a workbook. "
        "A workbook also supplies its other sheets and its Settings sheet; options override them.",
        params=[
            click.Argument(
                [main.name],
                type=PATH,
                required=True,
                nargs=-1 if main.many else 1,
                metavar="INPUT..." if main.many else "INPUT",
            ),
            click.Option(
                ["-o", "--output", "_output"],
                type=PATH,
                metavar="REPORT.xlsx",
                help="Write the report, with its charts and inputs.",
            ),
            click.Option(["--json", "_json"], is_flag=True, help="Print every table as JSON."),
            click.Option(["--strict", "_strict"], is_flag=True, help=STRICT),
            click.Option(
                ["--template", "_template"],
                type=PATH,
                metavar="FILE",
                help="Write the report in your own restyled copy of the template.",
            ),
            *map(_table_option, others),
            *map(_setting_option, settings_of(analysis)),
        ],
        callback=lambda **values: _run(analysis, **values),
    )


def _table_help(spec: TableSpec) -> str:
    text = spec.help
    if spec.columns:
        text += f" Columns: {', '.join(column.name for column in spec.columns)}."
    return text + (" An earlier report may stand in for it." if spec.from_result else "")


def _table_option(spec: TableSpec) -> click.Option:
    # Always multiple: of two files for one table, click would drop the first without a word.
    return click.Option(
        [option_name(spec.name), spec.name],
        type=PATH,
        multiple=True,
        metavar="FILE",
        help=_table_help(spec) + (" May be repeated." if spec.many else ""),
    )


def _setting_option(setting: Setting) -> click.Option:
    """Values stay text here, so that one parser and one set of messages serve every front."""
    name = option_name(setting.name)
    default = as_text(setting, setting.default)
    remark = "  [required]" if setting.required else f"  [default: {default}]" if default else ""
    text = setting.help + remark
    if setting.kind == "flag":
        return click.Option([f"{name}/--no-{name[2:]}", setting.name], default=None, help=text)
    several = setting.kind in LISTS
    metavar = "|".join(setting.choices) or _METAVARS[setting.kind[:-1] if several else setting.kind]
    return click.Option(
        [name, setting.name],
        multiple=several,
        metavar=metavar + (",..." if several else ""),
        help=text,
    )


def _run(
    analysis: Analysis,
    /,
    _output: Path | None,
    _json: bool,
    _strict: bool,
    _template: Path | None,
    **values: Any,
) -> None:
    inputs = {}
    for spec in analysis.tables:
        value = values[spec.name]
        inputs[spec.name] = [value] if isinstance(value, Path) else list(value)
    if _template and not _output:
        raise click.UsageError("--template styles a report: name one with -o REPORT.xlsx.")
    check_template(_template)
    if _output:
        files = [path for paths in inputs.values() for path in paths]
        check_destination(_output, [*files, *filter(None, [_template])])

    from tailbook._cli.bar import progress_bar
    from tailbook._framework.loading import load_job
    from tailbook._framework.runner import execute

    given = _given(analysis, values)
    places = {name: Place(f"option {option_name(name)}") for name in given}
    with progress_bar() as progress:
        job = load_job(analysis, inputs, given, places, progress)
        result = execute(analysis, job, lazily=not (_output or _json))
    if not _json:
        say(headlines(result))  # first, so that they are not lost if the report cannot be written
    if _output:
        from tailbook._report import write_report

        for warning in write_report(result, _output, template=_template):
            complain(f"Warning: {warning}")
    if _json:
        show_json(result.tables)
    elif _output:
        say(f"\nReport: {_output.absolute()}")
    else:
        say("\nFor every table and chart, add -o REPORT.xlsx.")
    if _strict and result.tables["verdicts"]["status"].iloc[0] == "fail":
        click.get_current_context().exit(REJECTED)


def _given(analysis: Analysis, values: dict[str, Any]) -> dict[str, Any]:
    """The settings that were typed. An empty one puts a workbook's value back to the default."""
    given = {}
    for setting in settings_of(analysis):
        value = values[setting.name]
        if isinstance(value, tuple) and len(value) > 1:
            given[setting.name] = [item for text in value for item in items(setting, text)]
        elif value not in (None, ()):
            given[setting.name] = value[0] if isinstance(value, tuple) else value
    return given
