"""The command line. Nothing heavy is imported until a command runs, so that help is quick."""

import atexit
import gc
from pathlib import Path
from typing import Any

import click

from tailbook._cli.addin import addin
from tailbook._cli.analysis import analysis_command
from tailbook._cli.batch import run
from tailbook._cli.batch_files import SUFFIXES
from tailbook._cli.console import BAD_INPUT, FAILED, INTERRUPTED, complain, set_up_streams
from tailbook._cli.examples import demo, new
from tailbook._framework.registry import analyses, by_question
from tailbook._problems import InputError
from tailbook._version import __version__
from tailbook._windows import INSTALL_RUNTIME, lacks_runtime

# Every command or group of commands that is not an analysis.
COMMANDS: tuple[click.Command, ...] = (demo, new, run, addin)


class _Tailbook(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(self.commands)

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        groups = {title: [a.name for a in found] for title, found in by_question().items()}
        groups["Workbooks and the add-in"] = [n for n in self.commands if n not in analyses()]
        width = max(map(len, self.commands))
        for title, names in groups.items():
            with formatter.section(title):
                formatter.write_dl(
                    [(n.ljust(width), self.commands[n].get_short_help_str(80)) for n in names]
                )

    def resolve_command(
        self, ctx: click.Context, args: list[str]
    ) -> tuple[str | None, click.Command | None, list[str]]:
        word, *rest = args
        if Path(word).suffix and not word.startswith("-"):
            command = "run" if Path(word).suffix.lower() in SUFFIXES else "var"
            ctx.fail(f'A command comes before the file, as in: tailbook {command} "{word}"')
        name = word.lower() if word.lower() in self.commands else word  # such as VaR
        return super().resolve_command(ctx, [name, *rest])

    def main(self, *args: Any, **options: Any) -> Any:  # type: ignore[override]
        set_up_streams()
        if not args and "args" not in options:  # the process is this command's own
            # Importing and compiling make a million lasting objects, which the collector would
            # search again and again, and once more at the exit.
            gc.set_threshold(30_000)
            atexit.register(gc.freeze)
        # On Windows click would expand the * of a formula and the % signs of "99%,99.9%".
        return super().main(*args, **{**options, "windows_expand_args": False})

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except InputError as error:
            complain(str(error))
            ctx.exit(BAD_INPUT)
        except KeyboardInterrupt:
            complain("Stopped.")
            ctx.exit(INTERRUPTED)
        except MemoryError:
            complain("There is not enough memory for this run. Try fewer trials.")
            ctx.exit(FAILED)
        except (ImportError, OSError):
            if not lacks_runtime():
                raise
            complain(INSTALL_RUNTIME)
            ctx.exit(FAILED)


@click.group(
    "tailbook",
    cls=_Tailbook,
    commands=[*COMMANDS, *map(analysis_command, analyses().values())],
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
@click.version_option(__version__, prog_name="tailbook", message="%(prog)s %(version)s")
def main() -> None:
    """Credit portfolio risk: how much a loan book can lose, and who drives that loss.

    Start with `tailbook demo`. Each command has its own --help.
    """
