"""Steps that bring files in, or change how they are read."""

from pathlib import Path

from msgspec import Struct
from msgspec.structs import replace

from dfsp.core.errors import InputError
from dfsp.core.instance import Instance
from dfsp.page.edits import still_needed
from dfsp.page.goals import default_goal
from dfsp.page.records import Edits, Inputs, Option, Plan, Source, Upload
from dfsp.page.workspace import Workspace

EXAMPLE = Path(__file__).with_name("tiles.xlsx")
_LONGEST_NAME = 120


class Correction(Struct):
    heading: str
    said: str  # as after the `=` of --as; a blank takes the correction back


class Options(Struct):
    options: dict[Option, str]


class Removal(Struct):
    prices_of: str | None = None  # a site, or a blank for all; `None` removes the layout


def as_upload(workspace: Workspace, name: str, content: bytes) -> Upload:
    label = name.replace("\\", "/").rpartition("/")[2]
    label = "".join(filter(str.isprintable, label))[-_LONGEST_NAME:].strip()
    return Upload(label or "workbook", workspace.store.add(content))


def open_file(workspace: Workspace, file: Upload) -> None:
    """A newer workbook keeps the plan, to be brought up to date. Any other gets a first plan."""
    desk, source = workspace.desk, Source(file)
    if desk.inputs and desk.inputs.source.file == file:
        return
    if desk.inputs and desk.inputs.source.file.name == file.name:
        source = replace(desk.inputs.source, file=file)
    plan, instance = _plan_for(workspace, source), workspace.reading(source).instance
    edits = Edits()
    if plan and desk.inputs:
        edits = still_needed(desk.inputs.edits, instance) if instance else desk.inputs.edits
        if instance and desk.inputs.source.prices and not instance.plant.tariffs:
            source = _with_prices_of(desk.inputs.source, source, instance)
    workspace.take_step(f"Load {file.name}", inputs=Inputs(source, edits), plan=plan)
    if instance and not plan:
        workspace.solve(default_goal(instance), None, None)


def _with_prices_of(old: Source, new: Source, instance: Instance) -> Source:
    """The prices are a file of their own, so a workbook with a new name must not lose them."""
    needed = {"tariff_column"} if instance.timezone else {"tariff_column", "timezone"}
    options = {option: text for option, text in old.options if option in needed}
    roles = {heading: said for heading, said in old.roles if _is_about_prices(heading)}
    return replace(
        new,
        prices=old.prices,
        roles=tuple((dict(new.roles) | roles).items()),
        options=tuple((dict(new.options) | options).items()),
    )


def _is_about_prices(heading: str) -> bool:
    return heading.partition("!")[0] == "tariff"


def _plan_for(workspace: Workspace, source: Source) -> Plan | None:
    """Keep the plan unless the file is plainly of other orders, sites or machines."""
    plan, new = workspace.desk.plan, workspace.reading(source).instance
    if plan is None or new is None:
        return plan
    old = workspace.reading(plan.inputs.source).instance
    if old is None or set(old.job_names).isdisjoint(new.job_names):
        return None
    same_sites = not set(old.factory_names).isdisjoint(new.factory_names)
    return plan if same_sites and old.n_machines == new.n_machines else None


def open_example(workspace: Workspace) -> None:
    open_file(workspace, as_upload(workspace, EXAMPLE.name, EXAMPLE.read_bytes()))


def add_layout(workspace: Workspace, layout: Upload) -> None:
    _read_otherwise(workspace, f"Read by {layout.name}", layout=layout, roles=())


def add_prices(workspace: Workspace, prices: Upload, site: str) -> None:
    """What was said of the last file's columns is dropped, if it makes no sense of this one."""
    source = workspace.inputs.source
    new = replace(source, prices=tuple((dict(source.prices) | {site: prices}).items()))
    if workspace.reading(new).instance is None and len(new.prices) == 1:
        new = _with_nothing_said_of_prices(new)
    _read_as(workspace, f"Add {prices.name}", new)


def remove_file(workspace: Workspace, removal: Removal) -> None:
    source = workspace.inputs.source
    if removal.prices_of is None:
        return _read_otherwise(workspace, "Remove the layout", layout=None)
    prices = tuple(pair for pair in source.prices if pair[0] != removal.prices_of)
    new = replace(source, prices=prices)
    return _read_as(
        workspace, "Remove prices", new if prices else _with_nothing_said_of_prices(new)
    )


def _with_nothing_said_of_prices(source: Source) -> Source:
    roles = tuple(pair for pair in source.roles if not _is_about_prices(pair[0]))
    options = tuple(pair for pair in source.options if pair[0] != "tariff_column")
    return replace(source, roles=roles, options=options)


def correct(workspace: Workspace, correction: Correction) -> None:
    if not correction.heading.strip():
        raise InputError("a correction needs a heading")
    roles = dict(workspace.inputs.source.roles) | {correction.heading: correction.said.strip()}
    said = tuple(pair for pair in roles.items() if pair[1])
    _read_otherwise(workspace, f"Correct {correction.heading}", roles=said)


def set_options(workspace: Workspace, given: Options) -> None:
    options = tuple((key, text.strip()) for key, text in given.options.items() if text.strip())
    _read_otherwise(workspace, "Change the settings", options=options)


def _read_otherwise(workspace: Workspace, step: str, **changes: object) -> None:
    _read_as(workspace, step, replace(workspace.inputs.source, **changes))


def _read_as(workspace: Workspace, step: str, source: Source) -> None:
    """It is taken even if reading is then refused, since a file may need several corrections."""
    plan = _plan_for(workspace, source)
    edits = workspace.inputs.edits
    if workspace.desk.plan and not plan:  # they were of that plan's orders and machines
        edits = Edits()
    workspace.take_step(step, inputs=Inputs(source, edits), plan=plan)
