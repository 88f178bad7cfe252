"""Notes that name a machine and sound like a rule: they may say that it must not pause."""

from collections.abc import Iterator, Sequence

from dfsp.io.draft import listed
from dfsp.io.questions import Answer, asking
from dfsp.io.tables.cells.sheet import SAMPLE, Sheet, filled
from dfsp.io.tables.cells.vocabulary import folded, mentions, says

_FEWEST_WORDS = 3


def require_no_rules(sheets: Sequence[Sheet], machines: Sequence[str]) -> None:
    """Ask which machines are no-idle, if a note may say so."""
    found = {
        machine: (sheet, note) for sheet in sheets for machine, note in _rules(sheet, machines)
    }
    if not found:
        return
    groups = dict.fromkeys([*((name,) for name in found), tuple(found)])
    answers = [
        Answer(f"{listed(names)} may not pause between jobs", ("--no-idle", ",".join(names)))
        for names in groups
    ]
    answers.append(Answer("Every machine may pause; leave the note out", ("--no-idle", "none")))
    sheet, _ = next(iter(found.values()))
    notes = listed(list(dict.fromkeys(note for _, note in found.values())), 4, 120)
    raise asking(sheet.place, f"a note says {notes}. Is a machine no-idle?", *answers)


def _rules(sheet: Sheet, machines: Sequence[str]) -> Iterator[tuple[str, str]]:
    """A note is about the machines that it names, or about the one whose row it ends."""
    named = [name for name in machines[:SAMPLE] if not name.isdigit()]
    for _, cells in (*sheet.rows[:SAMPLE], *sheet.rows[SAMPLE:][-10:]):
        for note in (cell for cell in cells[:SAMPLE] if cell.count(" ") + 1 >= _FEWEST_WORDS):
            if says(note, "rule"):
                own = [name for name in named if folded(name) in map(folded, cells[:2])]
                about = (
                    [name for name in named if mentions(note, name)] if filled(cells) <= 2 else []
                )
                yield from ((name, note) for name in own or about)
