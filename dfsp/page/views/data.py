"""The plant as it is today: how its files were read, and all that the planner gave."""

from typing import Any

from msgspec import to_builtins

from dfsp.core.dates import date_text
from dfsp.core.instance import Instance
from dfsp.io.flags import describe_no_idle
from dfsp.io.sentences import read_back
from dfsp.page.given import Fixed, Given, OfReading, Prices
from dfsp.page.goals import aims_for
from dfsp.page.reading import Reading
from dfsp.page.running import goal_of
from dfsp.page.terms import AIMS, SETTINGS, options_in, without_options
from dfsp.page.views import questions
from dfsp.page.views.given import described
from dfsp.page.views.retelling import retold, retold_of_files
from dfsp.page.views.tables import tables_view
from dfsp.page.workspace import Workspace
from dfsp.report.plans.phrases import some_jobs

View = dict[str, Any]


def data_view(workspace: Workspace) -> View:
    """Return the workbook with its tables, its questions or its refusal, and what was given."""
    inputs = workspace.inputs
    reading = workspace.reading(inputs)
    names = [inputs.file.name, *(own.file.name for own in inputs.of(Prices))]

    def message(text: str) -> View:
        """A button stands for each setting that a message names."""
        settings = [option for option in options_in(text) if option in SETTINGS]
        return {"text": without_options(retold_of_files(names, text)), "settings": settings}

    last = workspace.desk.last_read
    last_plant = last and workspace.reading(last).instance
    return {
        "file": inputs.file.name,
        "digest": inputs.file.digest,
        "plant": reading.instance and _plant(workspace, reading),
        "sites": last_plant.factory_names if last_plant else (),
        "given": _given(workspace, reading),
        "other_plants": [
            {
                "file": other.inputs.file.name,
                "digest": other.inputs.file.digest,
                "given": [described(thing, other.inputs) for thing in other.inputs.given],
            }
            for other in workspace.desk.other_plants
        ],
        "refusal": reading.refusal and message(reading.refusal),
        "remedies": questions.remedies(inputs, reading),
        "questions": [
            *(questions.of_reader(asked, names) for asked in reading.questions),
            *questions.of_doubts(workspace),
        ],
        "notes": [message(note) for note in reading.notes],
        "tables": tables_view(inputs, reading),
    }


def _given(workspace: Workspace, reading: Reading) -> list[View]:
    inputs = workspace.inputs
    misfits = workspace.misfits(inputs)
    instance = reading.instance and workspace.instance(inputs)

    def view(thing: Given) -> View:
        text = described(thing, inputs)
        if isinstance(thing, Fixed) and instance and thing.key not in misfits:
            gone = [order for order in thing.orders if order not in instance.job_names]
            text += f" (but for {some_jobs(gone)}, no longer there)" if gone else ""
        misfit = misfits.get(thing.key)
        return {
            "key": thing.key,
            "thing": to_builtins(thing),
            "text": text,
            "of_reading": isinstance(thing, OfReading),
            "misfit": misfit and without_options(retold_of_files((), misfit)),
            "columns": reading.price_columns(thing) if isinstance(thing, Prices) else None,
        }

    return list(map(view, inputs.given))


def _plant(workspace: Workspace, reading: Reading) -> View:
    instance: Instance = workspace.instance(workspace.inputs)
    sentences = read_back(instance, reading.hints.stated.get("unit"))
    return {
        "orders": instance.job_names,
        "sites": instance.factory_names,
        "machines": instance.machine_names,
        "families": instance.family_names or (),
        "no_idle": describe_no_idle(instance),
        "start": instance.start_date and date_text(instance.start_date),
        "unit": instance.unit,
        "aims": [(aim, _label(aim, own["objective"])) for aim, own in aims_for(instance).items()],
        "has_order_costs": instance.plant.job_costs is not None,
        "sentences": [retold(instance, text) for text in sentences],
        "goal": to_builtins(goal_of(workspace)),
    }


def _label(aim: str, objective: str) -> str:
    then = AIMS[objective.rpartition(",")[2]].lower() if aim == "due" else ""
    return AIMS[aim].format(then)
