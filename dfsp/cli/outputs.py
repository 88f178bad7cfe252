"""Printing and writing the result of `solve` or `replan`."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from dfsp.cli.options import Floor, Gantt, option
from dfsp.cli.terminal import finish, say, show

if TYPE_CHECKING:
    from dfsp.core.result import Result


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

    def require_writable(self, source: str) -> None:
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
                writing.require_output(source, path, formats)
                if (other := taken.setdefault(Path(path).resolve(), name)) != name:
                    raise InputError(f"{path}: both {other} and {name} name it; give each a file")

    def deliver(self, result: "Result", json: bool) -> None:
        """Print the result, write the files and exit."""
        import dfsp
        from dfsp.io.results import documents
        from dfsp.report.plans import text

        if json:
            print(documents.to_json(documents.as_document(result)), end="")
        else:
            show(text.result(result))
        for remark in text.advice(result):
            say(f"note: {remark}")
        for path in self.output or []:
            # A replan may be written over its own plan, which a failure must not replace.
            if result.schedule or (result.now is None and path.lower().endswith(".json")):
                dfsp.write(result, path)
        if result.schedule:
            for path in self.gantt or []:
                dfsp.gantt(result, path)
            for path in self.floor or []:
                from dfsp.report.plans.floor import write_floor_lists

                write_floor_lists(result.schedule, path)
            for path in self.convergence or []:
                dfsp.plot_convergence(result, path)
        finish(success=result.schedule is not None, interrupted=result.stopped_by == "interrupt")
