"""Steps that bring files in."""

from pathlib import Path

from msgspec import Struct
from msgspec.structs import replace

from dfsp.core.errors import InputError
from dfsp.io.tables.layout import OF_TIMES, Role
from dfsp.page.given import Correction, LayoutFile, Prices, Upload
from dfsp.page.giving import change_inputs
from dfsp.page.reading import Reading
from dfsp.page.records import Inputs, OtherPlant
from dfsp.page.running import Solving, can_go_on, goal_of, solve
from dfsp.page.store import Store
from dfsp.page.workspace import Workspace

EXAMPLE = Path(__file__).with_name("tiles.xlsx")
_LONGEST_NAME = 120


class Settling(Struct):
    digest: str  # of its last workbook
    use_here: bool = False  # and else forget it


class Work(Struct):
    number: int


def as_upload(workspace: Workspace, name: str, content: bytes) -> Upload:
    """Put a file in the store."""
    label = name.replace("\\", "/").rpartition("/")[2]
    label = "".join(filter(str.isprintable, label))[-_LONGEST_NAME:].strip()
    return Upload(label or "workbook", workspace.store.add(content))


def open_file(workspace: Workspace, file: Upload) -> str | None:
    """A newer workbook keeps the plan, to be brought up to date. Any other gets a first plan."""
    if workspace.desk.inputs and workspace.desk.inputs.file == file:
        return None
    said = take_file(workspace, f"Load {file.name}", file)
    is_ready = workspace.reading(workspace.inputs).instance and not workspace.desk.doubts
    if is_ready and not can_go_on(workspace, workspace.desk.plan):
        try:
            solve(workspace, Solving(goal_of(workspace)))
        except InputError as error:  # the file is loaded all the same
            workspace.failure = str(error)
    return said


def take_file(workspace: Workspace, step: str, file: Upload, **changes: object) -> str | None:
    """Go on with a workbook, and with all that was given for its plant.

    A plant is known by its machines. A file that shows none is taken to be of the present one.
    """
    desk = workspace.desk
    if desk.inputs is None:
        change_inputs(workspace, step, Inputs(file), **changes)
        return None
    last_file = (desk.last_read or desk.inputs).file
    if _are_of_one_plant(workspace, file, last_file):
        change_inputs(workspace, step, replace(desk.inputs, file=file), **changes)
        return None
    others = list(desk.other_plants)
    back = next((o for o in others if _are_of_one_plant(workspace, file, o.inputs.file)), None)
    others = [other for other in others if other is not back]
    said = None
    if desk.inputs.given or (desk.plan and (desk.plan.by_hand or desk.plan.replanning)):
        others.append(OtherPlant(replace(desk.inputs, file=last_file), desk.plan, desk.choices))
        said = f"It is another plant. Your work on {last_file.name} is kept for when that is back."
    own = back or OtherPlant(Inputs(file), None, ())
    anew = {"plan": own.plan, "choices": own.choices, "last_read": back and back.inputs}
    changes = {**anew, "doubts": (), "other_plants": tuple(others), **changes}
    change_inputs(workspace, step, replace(own.inputs, file=file), **changes)
    return said


def _are_of_one_plant(workspace: Workspace, file: Upload, other: Upload) -> bool:
    new = _machines(workspace.reading(Inputs(file)))
    old = _machines(workspace.reading(Inputs(other)))
    return 2 * len(new & old) >= min(len(new), len(old))


def _machines(reading: Reading) -> set[str]:
    if reading.instance:
        return set(reading.instance.machine_names)
    tables = [grid for grid in reading.hints.tables if grid.holds in OF_TIMES]
    lines = [line for grid in tables for line in grid.lines_of(Role.MACHINE)]
    return {line.of or line.label.partition(" (")[0] for line in lines if line.label}


def settle_other_plant(workspace: Workspace, asked: Settling) -> None:
    """Forget what was given for another plant, or use it for this one."""
    others = workspace.desk.other_plants
    for other in others:
        if other.inputs.file.digest == asked.digest:
            rest = tuple(one for one in others if one is not other)
            inputs = workspace.inputs
            if asked.use_here:
                inputs = Inputs(inputs.file, other.inputs.given).plus(*inputs.given)
            step = f"{'Use' if asked.use_here else 'Remove'} the work on {other.inputs.file.name}"
            change_inputs(workspace, step, inputs, other_plants=rest)
            return


def open_example(workspace: Workspace) -> str | None:
    """Load the tile maker."""
    return open_file(workspace, as_upload(workspace, EXAMPLE.name, EXAMPLE.read_bytes()))


def add_layout(workspace: Workspace, layout: Upload) -> None:
    """Read by a saved layout. The corrections made here still hold over it."""
    change_inputs(workspace, f"Read by {layout.name}", workspace.inputs.plus(LayoutFile(layout)))


def add_prices(workspace: Workspace, file: Upload, site: str) -> str | None:
    """What was said of a price file goes with it. Only its column passes to one that has it too."""
    inputs = workspace.inputs
    new = Prices(file, site)
    old = inputs.find(new.key)
    said = None
    if isinstance(old, Prices) and old.file.digest == file.digest:
        new = replace(old, file=file)
    elif isinstance(old, Prices):
        corrections = [one.key for one in inputs.of(Correction) if one.prices_of == site]
        inputs = inputs.minus(corrections)
        if old.column in workspace.reading(inputs.plus(new)).price_columns(new):
            new = replace(new, column=old.column)
        said = f"{file.name} takes the place of {old.file.name}."
        if corrections or old.column != new.column:
            said += " What you said about that file does not pass to this one."
    change_inputs(workspace, f"Add {file.name}", inputs.plus(new))
    return said


def open_other_work(workspace: Workspace, asked: Work) -> str:
    """Go on with what a second server left."""
    if asked.number not in (work.number for work in workspace.other_work):
        raise InputError("there is no such work")
    workspace.switch_to(Store(asked.number))
    return f"Your work is now kept in {workspace.store.path.name}."
