"""The page's words for the library's options, roles and parts of the cost."""

import re
from typing import NamedTuple


class Term(NamedTuple):
    label: str
    example: str = ""
    choices: tuple[str, ...] = ()


# The options of reading that the planner can set. None of them names a path.
SETTINGS = {
    "start-date": Term("The plan starts", "2026-03-02 06:00"),
    "unit": Term("Unit of the times", choices=("seconds", "minutes", "hours", "days")),
    "timezone": Term("Time zone", "Europe/Madrid"),
    "weights": Term("Each site's cost per unit of time", "30, 25"),
    "factories": Term("Number of sites"),
    "no-idle": Term("Machines that cannot pause", "none, or Kiln"),
    "pick": Term("Sheet with the times"),
    "columns": Term("Machines, in order", "Cut,Weld,Paint"),
    "quantity": Term("Multiply times by the column"),
    "rows": Term("What the rows are", choices=("jobs", "machines")),
    "header": Term("The first row has headings", choices=("yes", "no")),
    "ids": Term("The first column has names", choices=("yes", "no")),
    "decimal": Term("Decimal mark", choices=("point", "comma")),
    "blanks": Term("A blank time is", choices=("zero",)),
    "encoding": Term("Encoding", "cp1250"),
}
SWITCHES = ("header", "ids")

# What stands on the page for each option that a message of the library may name.
CONTROLS = {option: term.label for option, term in SETTINGS.items()} | {
    "no-header": SETTINGS["header"].label,
    "no-ids": SETTINGS["ids"].label,
    "as": "Correct",
    "ignore": "Leave out",
    "layout": "Use a layout",
    "tariff": "Add a price file",
    "tariff-column": "Prices in the column",
    "objective": "Goal",
    "late-cost": "Charge for lateness",
    "on-time": "Meet the due dates",
    "deadline": "All work ends by",
    "min-jobs": "A site may stay empty",
    "time-limit": "Search for this many seconds",
    "now": "Now",
    "freeze": "Hold",
    "move-cost": "Charge for a change of site",
}

AIMS = {
    "due": "Meet the due dates, then {}",
    "charge": "Cost least, with a charge for lateness",
    "cost": "Cost least",
    "makespan": "Finish soonest",
    "flowtime": "Get each order through quickest",
    "settings": "As the workbook's Settings say",
}

ROLES = {
    "job": "order",
    "factory": "site",
    "due": "due date",
    "release": "earliest start",
    "ignore": "left out",
    "jobs": "facts about orders",
    "orders": "orders of products",
    "factories": "sites",
    "times by factory": "times by site",
    "job cost": "order cost",
    "fixed factory": "fixed site",
}

PARTS = {
    "time": "Running the sites",
    "energy": "Energy",
    "standby": "Standby energy",
    "jobs": "Orders' own costs",
    "moves": "Changes of site",
    "lateness": "Lateness",
}

_QUOTED = r"""(?<!\w)(?:'[^']*'|"[^"]*")"""
_OPTION = re.compile(rf"{_QUOTED}|(?<![\w-])--([a-z][a-z-]*)")
_COMMAND = re.compile(r"\bdfsp (?:inspect|generate|solve|replan|check)\b")


def options_in(text: str) -> list[str]:
    """Return the options that a message names, outside what it quotes from a file."""
    return list(dict.fromkeys(filter(None, _OPTION.findall(text))))


def without_options(text: str) -> str:
    """Leave out advice on what to type in a terminal. Any other option becomes its control."""
    first, *advice = text.split("; ")
    kept = [clause for clause in advice if not (options_in(clause) or _COMMAND.search(clause))]

    def control(match: re.Match[str]) -> str:
        return f"“{CONTROLS[match[1]]}”" if match[1] in CONTROLS else match[0]

    return _OPTION.sub(control, "; ".join([first, *kept]))
