"""`dfsp bench`."""

from typing import Annotated

import typer

from dfsp.cli.options import Reading, Rules, Threads, flag, option
from dfsp.cli.outputs import input_files
from dfsp.cli.terminal import finish, progress_bar, say, show

_METHODS = (
    "Such as neh,ea:neh2:lpt,search:iterations=500, or thesis for its 16 "
    "(default r1,r2,neh1,neh2,neh; for a real plant, neh,search)."
)


def command(
    paths: Annotated[
        list[str] | None,
        typer.Argument(metavar="[PATH...]", help="Files, folders, globs or built-in names."),
    ] = None,
    *,
    suite: Annotated[
        str | None, option("NAME|CSV", "quick, small, large, distributed, or a suite's CSV file.")
    ] = None,
    methods: Annotated[str | None, option("A,B", _METHODS)] = None,
    function: Annotated[
        list[str] | None, option("FILE.py:NAME", "Benchmark your own function too.")
    ] = None,
    schedules: Annotated[
        list[str] | None, option("CSV", "Import another program's schedules.")
    ] = None,
    references: Annotated[
        str | None, option("CSV", "Measure RPD against these published values.")
    ] = None,
    seeds: Annotated[int, option("N", "Run seeded methods with seeds 0..N-1 (default 1).")] = 1,
    out: Annotated[
        str | None, option("DIR", "Where the study is kept (default: named for its settings).")
    ] = None,
    rules: Rules,
    time_limit: Annotated[float | None, option("SECONDS", "For each run.")] = None,
    time_factor: Annotated[
        float | None, option("MS", "Give each run MS * jobs * machines milliseconds.")
    ] = None,
    iterations: Annotated[
        int | None, option("N", "For each run of a method that iterates.")
    ] = None,
    reference_time: Annotated[float, option("SECONDS", "To prove each optimum (default 10).")] = 10,
    timeout: Annotated[float | None, option("SECONDS", "After this, a run counts as hung.")] = None,
    retry: Annotated[bool, flag("--retry", "Repeat the runs that crashed or hung.")] = False,
    workers: Annotated[int, option("N", "How many runs at once (default 1).")] = 1,
    threads: Threads = 1,
    scheduler: Annotated[
        str | None, option("ADDRESS", "Run on this Dask scheduler's workers.")
    ] = None,
    reading: Reading,
) -> None:
    """Run methods on instances, and measure their true gaps.

    Each run is stored as it ends. The same command later does only what is missing.
    """
    from dfsp.core.dates import Calendar, read_calendar
    from dfsp.core.rules import deadline_in, settled
    from dfsp.io.typed import typed_numbers
    from dfsp.report.studies.text import describe_summary
    from dfsp.study import bench, suites
    from dfsp.study.design import Request
    from dfsp.study.functions import load_function
    from dfsp.study.methods import parse_methods
    from dfsp.study.settings import Settings

    hints, chosen = reading.hints(), settled(rules.given(), {})
    # A study has one deadline for all its instances, so a date counts from --start-date.
    calendar = (
        read_calendar(hints.start_date, hints.unit, hints.timezone) if hints.unit else Calendar()
    )
    chosen["deadline"] = deadline_in(calendar, chosen["deadline"])
    settings = Settings(
        **chosen,
        time_limit=time_limit,
        time_factor=time_factor,
        iterations=iterations,
        threads=threads,
    )
    own = [load_function(spelling) for spelling in function or []]
    compared = None
    if methods is not None or function or schedules:
        compared = parse_methods([methods or "", *own])
    weights = typed_numbers(reading.weights, "--weights")
    found = suites.gather(paths or [], suite, hints, weights, reading.factories)
    request = Request(found, compared, seeds, settings, schedules or [], hints.no_idle is not None)
    study = bench.Study(request, out, references)
    folder = study.folder
    inputs = input_files(reading, suite, references, *(schedules or []))
    bench.require_room(folder, [*inputs, *(each.source for each in found)])
    interrupted = False
    try:
        with progress_bar() as advance:
            study.run(bench.Execution(workers, scheduler, reference_time, timeout, retry), advance)
    except KeyboardInterrupt:
        interrupted = True
        say("note: interrupted; the same command will do the rest")
    runs = bench.conclude(folder)
    show(describe_summary(runs))
    say(f"note: the study is in {folder}; for tables and plots, run: dfsp report {folder}")
    finish(success=bool(runs["value"].notna().any()), interrupted=interrupted)
