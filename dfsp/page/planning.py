"""Steps that change a plan by hand, pin it, and keep it."""

from typing import Annotated, Literal

from msgspec import Meta, Struct
from msgspec.structs import replace

from dfsp.core.errors import InputError
from dfsp.core.problem import Sequences
from dfsp.page.given import Fixed, Pin
from dfsp.page.giving import change_inputs
from dfsp.page.goals import choices_in
from dfsp.page.loading import take_file
from dfsp.page.moves import (
    Proposal,
    accepted,
    moved,
    place_of,
    row_of,
    schedule_of,
    timed,
    with_changes_since,
)
from dfsp.page.records import Inputs
from dfsp.page.running import can_go_on
from dfsp.page.workspace import Workspace

Count = Annotated[int, Meta(ge=0, le=10**9)]
_MOST_PROPOSALS = 32


class Move(Struct):
    order: str
    site: str
    place: Count  # how many orders come before it
    anyway: bool = False
    roughly: bool = False  # an estimate of its cost will do


class Offer(Struct):
    number: Count
    order: str  # that it has on time


class Pinning(Struct):
    order: str
    how: Literal["pin", "unpin", "fix", "free"]


class Named(Struct):
    name: str


def propose(workspace: Workspace, key: object, proposal: Proposal) -> None:
    """Hold a plan that is described to the planner, so that the very same one can be taken."""
    workspace.proposals = dict([*workspace.proposals.items(), (key, proposal)][-_MOST_PROPOSALS:])


def with_lines(workspace: Workspace, lines: Sequences, *, at_once: bool) -> Proposal:
    """Return the plan with other lines. A drop then gets the times that its drag was priced at."""
    plan = workspace.plan
    key = lines, at_once
    if key not in workspace.proposals:
        propose(workspace, key, timed(plan.goal, workspace.result(plan), lines, at_once=at_once))
    return workspace.proposals[key]


def move(workspace: Workspace, asked: Move) -> None:
    """Move an order. `anyway` lets this one move go against the planner's own goal."""
    schedule = schedule_of(workspace.result(workspace.plan))
    lines = moved(schedule, asked.order, asked.site, asked.place)
    if lines == schedule.sequences:
        return
    proposal = with_lines(workspace, lines, at_once=False)
    if proposal.missed and not asked.anyway:
        raise InputError(" ".join(proposal.missed))
    _accept(workspace, f"Move {asked.order}", proposal)


def take_offer(workspace: Workspace, asked: Offer) -> None:
    """Use a plan that was found for a late order, with the times that it was described with."""
    proposal = workspace.proposals.get((asked.order, asked.number))
    if proposal is None:
        raise InputError("the plan has changed since that was found; ask again")
    _accept(workspace, f"Get {asked.order} on time", proposal)


def _accept(workspace: Workspace, step: str, proposal: Proposal) -> None:
    plan = workspace.plan
    result = accepted(workspace.result(plan), proposal)
    if plan.replanning and plan.earlier:
        result = with_changes_since(result, workspace.store.content(plan.earlier))
    before = plan.before if plan.before and (plan.replanning or plan.by_hand) else plan
    changes = {"by_hand": True, "notes": (), "before": replace(before, before=None)}
    workspace.take_step(step, plan=workspace.with_result(plan, result, **changes))


def pin(workspace: Workspace, asked: Pinning) -> None:
    """Hold an order where the plan has it. Its site and its place are held and freed apart."""
    schedule = schedule_of(workspace.result(workspace.plan))
    instance = schedule.instance
    factory, place = place_of(schedule, row_of(instance.job_names, asked.order, "order"))
    site = instance.factory_names[factory]
    line = [instance.job_names[job] for job in schedule.sequences[factory]]
    fixed = instance.fixed[factory] if instance.fixed else []
    things: dict[str, Pin | Fixed] = {
        "pin": Pin(asked.order, site),
        "unpin": Pin(asked.order, None),
        "fix": Fixed(site, tuple(line[: max(place + 1, len(fixed))])),
        "free": Fixed(site, tuple(fixed[:place])),
    }
    inputs = _with_pin(workspace, things[asked.how])
    change_inputs(workspace, f"{asked.how.capitalize()} {asked.order}", inputs)


def _with_pin(workspace: Workspace, thing: Pin | Fixed) -> Inputs:
    inputs = workspace.inputs.plus(thing)
    today = workspace.edited(inputs)
    if thing.key in today.misfits:
        raise InputError(today.misfits[thing.key])
    lifts = thing.site is None if isinstance(thing, Pin) else not thing.orders
    without = inputs.minus([thing.key])
    # Only a pin of the workbook's own needs lifting.
    return without if lifts and workspace.instance(without) == today.instance else inputs


def keep(workspace: Workspace, asked: Named) -> None:
    """Keep the plan under a name."""
    kept = dict(workspace.desk.kept)
    name = asked.name.strip()
    if not name or kept.setdefault(name, workspace.plan) != workspace.plan:
        raise InputError("give the plan a name that no kept plan has")
    workspace.take_step(f"Keep {name}", kept=tuple(kept.items()))


def reopen(workspace: Workspace, asked: Named) -> str | None:
    """All that was given since stays. A plan of other orders brings its own workbook back."""
    plan = workspace.kept(asked.name)
    step = f"Open {asked.name}"
    changes = {"plan": plan, "choices": choices_in(plan.goal, workspace.result(plan).instance)}
    if workspace.reading(workspace.inputs).instance and can_go_on(workspace, plan):
        workspace.take_step(step, **changes)
        return None
    return take_file(workspace, step, plan.inputs.file, **changes)


def discard(workspace: Workspace, asked: Named) -> None:
    """Forget a kept plan."""
    kept = tuple(pair for pair in workspace.desk.kept if pair[0] != asked.name)
    workspace.take_step(f"Discard {asked.name}", kept=kept)
