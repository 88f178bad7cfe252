"""What the planner is asked. Each answer is a button, with the step that it takes."""

from collections.abc import Sequence
from datetime import timedelta
from typing import Any

from msgspec import to_builtins

from dfsp.core.dates import date_text
from dfsp.core.instance import Instance
from dfsp.page.given import Correction, Given, Key, LayoutFile, Prices, Setting
from dfsp.page.giving import START, own_start
from dfsp.page.reading import Asked, Reading
from dfsp.page.records import Inputs
from dfsp.page.terms import without_options
from dfsp.page.views.given import described
from dfsp.page.views.retelling import retold_of_files
from dfsp.page.views.words import typed_briefly
from dfsp.page.workspace import Workspace

_WEEK = timedelta(weeks=1)
_TYPED = ("start-date", "timezone")  # settings for which any value is an answer

View = dict[str, Any]


def of_reader(asked: Asked, names: Sequence[str]) -> View:
    """Return a question about the files that have these names."""

    def worded(text: str) -> str:
        return without_options(retold_of_files(names, text))

    settings = [things[0] for _, things in asked.answers if isinstance(things[0], Setting)]
    return {
        "where": worded(asked.where),
        "question": worded(asked.question),
        "answers": [_giving(worded(text), things) for text, things in asked.answers],
        "field": next((one.option for one in settings if one.option in _TYPED), None),
    }


def remedies(inputs: Inputs, reading: Reading) -> list[View]:
    """Offer to remove each thing that a refusal is about."""
    refusal = reading.refusal or ""
    cause = refusal.partition("; ")[0]

    def is_blamed(thing: Given) -> bool:
        match thing:
            case Prices():
                return f"{thing.file.name}: " in refusal or "--tariff" in cause
            case Setting():
                return thing.option in cause
            case Correction():
                return repr(thing.heading.rpartition("!")[2]) in refusal or "--as " in cause
        return isinstance(thing, LayoutFile)

    blamed = filter(is_blamed, inputs.given if refusal else ())
    return [_giving(f"Remove “{described(thing, inputs)}”", [], [thing.key]) for thing in blamed]


def of_doubts(workspace: Workspace) -> list[View]:
    """Ask about each thing that was given for an earlier week."""
    inputs = workspace.inputs
    if workspace.reading(inputs).instance is None:
        return []
    questions = []
    for thing in inputs.given:
        if thing.key not in workspace.desk.doubts:
            continue
        if isinstance(thing, Setting):
            questions.append(_about_the_start(workspace, thing))
        else:
            answers = [
                _confirming("Yes, plan it", thing.key),
                _giving("No, remove it", [], [thing.key]),
            ]
            question = "It was given for an earlier week. Is it still to be made?"
            questions.append(
                {"where": described(thing, inputs), "question": question, "answers": answers}
            )
    return questions


def _about_the_start(workspace: Workspace, start: Setting) -> View:
    inputs = workspace.inputs
    stated = own_start(workspace, inputs)
    if stated:
        first = _giving(f"As the file says: {typed_briefly(str(stated))}", [], [START])
    else:
        later = _likely_start(workspace.reading(inputs).instance)
        first = _giving(typed_briefly(later), [Setting(start.option, later)])
    return {
        "where": inputs.file.name,
        "question": "The start that you gave was for an earlier file. When does this plan start?",
        "answers": [first, _confirming(f"As before: {typed_briefly(start.value)}", START)],
        "field": start.option,
    }


def _likely_start(instance: Instance | None) -> str:
    """Return the same weekday and hour, in the week before the first due date."""
    assert instance is not None
    assert instance.start_date is not None
    first_due = min((due for due in instance.due or () if due), default=0)
    wait = (instance.calendar.date_at(first_due) or instance.start_date) - instance.start_date
    return date_text(instance.start_date + max(wait // _WEEK, 1) * _WEEK)


def _giving(text: str, things: Sequence[Given], instead_of: Sequence[Key] = ()) -> View:
    details = {"things": to_builtins(things), "instead_of": instead_of}
    return {"text": text, "step": "give", "details": details}


def _confirming(text: str, key: Key) -> View:
    return {"text": text, "step": "confirm", "details": {"key": key}}
