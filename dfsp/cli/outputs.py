"""Printing and writing the result of `solve` or `replan`."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated

from dfsp.cli.options import Floor, Gantt, option
from dfsp.cli.terminal import finish, say, show

if TYPE_CHECKING:
    from dfsp.core.result import Result


@dataclass
class Outputs:
    output: Annotated[
        str | None, option("FILE", "Write the result (.json) or the timetable (.csv, .xlsx).")
    ] = None
    gantt: Gantt = None
    floor: Floor = None
    convergence: Annotated[
        str | None, option("FILE", "Plot value against time: .png, .svg or .pdf.")
    ] = None

    def require_writable(self, source: str) -> None:
        from dfsp.io import writing
        from dfsp.report.formats import FLOOR_FORMATS, GANTT_FORMATS, IMAGE_FORMATS

        writing.require_output(source, self.output, writing.RESULT_FORMATS)
        writing.require_output(source, self.gantt, GANTT_FORMATS)
        writing.require_output(source, self.floor, FLOOR_FORMATS)
        writing.require_output(source, self.convergence, IMAGE_FORMATS)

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
        # A replan may be written over its own plan, which a failure must not replace.
        recorded = result.now is None and (self.output or "").lower().endswith(".json")
        if self.output and (result.schedule or recorded):
            dfsp.write(result, self.output)
        if self.gantt and result.schedule:
            dfsp.gantt(result, self.gantt)
        if self.floor and result.schedule:
            from dfsp.report.plans.floor import write_floor_lists

            write_floor_lists(result.schedule, self.floor)
        if self.convergence and result.schedule:
            dfsp.plot_convergence(result, self.convergence)
        finish(success=result.schedule is not None, interrupted=result.stopped_by == "interrupt")
