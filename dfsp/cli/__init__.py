"""The command line. Commands import what they need when they run, so that `--help` is quick."""

import gc
import sys

import typer

from dfsp import __version__
from dfsp.cli import (
    bench,
    check,
    compare,
    compile,
    convert,
    explain,
    export,
    generate,
    inspect,
    replan,
    report,
    serve,
    solve,
    tradeoff,
)
from dfsp.cli.options import grouped
from dfsp.cli.terminal import held_notices, say, surviving_streams
from dfsp.core.errors import InputError, SolverError, notices
from dfsp.io.questions import OpenQuestions

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["--help", "-h"], "max_content_width": 100},
)
_ON_PLANS = solve, replan, check, compare, explain, tradeoff
for module in (serve, *_ON_PLANS, bench, report, inspect, convert, generate, export, compile):
    app.command(module.__name__.rpartition(".")[2])(grouped(module.command))


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"dfsp {__version__}")
        raise typer.Exit


@app.callback()
def _top(
    version: bool = typer.Option(
        False, "--version", callback=_show_version, is_eager=True, help="Show the version and exit."
    ),
) -> None:
    """Share jobs among no-idle flowshop factories and order them, at the least energy cost."""


@surviving_streams()
def main() -> None:
    # Imports make many objects and no garbage. Collecting took a fifth of a small command's time.
    gc.set_threshold(200_000)
    # Typer works out every command that it has, so leave it only the one that is called.
    called = [command for command in app.registered_commands if command.name in sys.argv[1:2]]
    app.registered_commands = called or app.registered_commands
    notices.addHandler(held_notices)
    if reconfigure := getattr(sys.stdout, "reconfigure", None):
        reconfigure(errors="backslashreplace")  # names may not fit the terminal's encoding
    try:
        app(prog_name="dfsp")
    except OpenQuestions as error:
        from dfsp.cli import asking

        asking.report(error)
        sys.exit(2)
    except (InputError, SolverError) as error:
        say(f"error: {error}")
        sys.exit(2 if isinstance(error, InputError) else 1)
    except SystemExit:
        held_notices.let_go()
        raise
    finally:
        gc.freeze()  # so that the last collection, on exit, has nothing to look through
