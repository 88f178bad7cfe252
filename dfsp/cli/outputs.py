"""The files that a command writes, and those that it must leave alone."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from dfsp.cli.options import Floor, Gantt, Reading, option
from dfsp.cli.terminal import finish, held_notices, say, show

if TYPE_CHECKING:
    from dfsp.core.result import Result


def input_files(reading: Reading, *given: str | None) -> list[str]:
    """Return all that may name a file that is read: what is given, the layout and the prices."""
    tariffs = reading.tariff or []
    without_factory = [text.partition("=")[2] for text in tariffs]
    return [text for text in (*given, reading.layout, *tariffs, *without_factory) if text]


def unless_a_result(plan: str) -> str | None:
    """Return a replan's old plan, unless it is dfsp's own, which the new one may replace."""
    from dfsp.io.written import earlier

    return None if earlier.is_result(Path(plan)) else plan


@dataclass
class Outputs:
    output: Annotated[
        list[str] | None,
        option("FILE", "Write the result (.json) or the timetable (.csv, .xlsx). May be repeated."),
    ] = None
    gantt: Gantt = None
    floor: Floor = None
    convergence: Annotated[
        list[str] | None, option("FILE", "Plot value against time: .png, .svg or .pdf.")
    ] = None

    def require_writable(self, inputs: list[str]) -> None:
        """Refuse, before any work, a file that cannot be written or would be lost."""
        from dfsp.core.errors import InputError
        from dfsp.io import writing
        from dfsp.report.formats import FLOOR_FORMATS, GANTT_FORMATS, IMAGE_FORMATS

        wanted = {
            "--output": (self.output, writing.RESULT_FORMATS),
            "--gantt": (self.gantt, GANTT_FORMATS),
            "--floor": (self.floor, FLOOR_FORMATS),
            "--convergence": (self.convergence, IMAGE_FORMATS),
        }
        taken: dict[Path, str] = {}
        for name, (paths, formats) in wanted.items():
            for path in paths or []:
                writing.require_output(inputs, path, formats)
                if (other := taken.setdefault(Path(path).resolve(), name)) != name:
                    raise InputError(f"{path}: both {other} and {name} name it; give each a file")

    def deliver(self, result: "Result", json: bool) -> None:
        """Print the result, write the files and exit."""
        import dfsp
        from dfsp.io.results import documents
        from dfsp.io.written import earlier
        from dfsp.report.plans import text

        advice = text.advice(result)
        told = dict.fromkeys([*held_notices.lasting, *result.notices, *advice])
        result = replace(result, notices=tuple(told))
        if json:
            print(documents.to_json(documents.as_document(result)), end="")
        else:
            show(text.result(result))
        for remark in advice:
            say(f"note: {remark}")
        for path in self.output or []:
            can_hold_no_plan = path.lower().endswith(".json") and result.now is None
            if result.schedule or (can_hold_no_plan and not earlier.holds_a_plan(Path(path))):
                dfsp.write(result, path)
            elif Path(path).exists():
                say(f"note: there is no schedule, so {path} is left as it was")
        if result.schedule:
            for path in self.gantt or []:
                dfsp.gantt(result, path)
            for path in self.floor or []:
                from dfsp.report.plans.floor import write_floor_lists

                write_floor_lists(result.schedule, path)
            for path in self.convergence or []:
                dfsp.plot_convergence(result, path)
        finish(success=result.schedule is not None, interrupted=result.stopped_by == "interrupt")
