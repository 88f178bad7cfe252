"""Adding a rush order to an instance's keywords: as it was typed, and else like another order."""

from fractions import Fraction
from typing import Any

from dfsp.core.errors import InputError
from dfsp.core.instance import Instance
from dfsp.core.numbers import exact
from dfsp.io.typed import typed_number
from dfsp.page.records import RushOrder
from dfsp.page.typed import length_of, time_of


def add_rush_order(data: dict[str, Any], order: RushOrder, instance: Instance) -> None:
    names = data["job_names"]
    if not order.name.strip() or order.name.casefold() in map(str.casefold, names):
        raise InputError("it needs a name that no other order has")
    like, size = _row_of_model(order.like, list(names)), _positive(order.size, "its size")
    typed = _typed_times(order, instance)

    def append(key: str, value: object, others: object = None) -> None:
        data[key] = [*data.get(key, [others] * len(names)), value]

    def sized(table: list[Any], blank: list[Fraction]) -> Any:
        return blank if like is None else table[like] and [amount * size for amount in table[like]]

    append("job_names", order.name)
    for table in [data["times"]] if instance.plant.factory_ticks is None else data["times"]:
        row = sized(table, [Fraction(0)] * instance.n_machines)  # None: the site cannot make it
        table.append(row and [typed.get(machine, time) for machine, time in enumerate(row)])
    if "job_costs" in data:
        append("job_costs", sized(data["job_costs"], [Fraction(0)] * instance.n_factories))
    if "families" in data:
        append("families", _family(order.family, like, data, instance))
    elif "setups" in data:
        if like is None:
            raise InputError("setups go by order here, so name an order that it is like")
        data["setups"] = [[[*r, r[like]] for r in (*rows, rows[like])] for rows in data["setups"]]
    if order.release or "release" in data:
        append("release", time_of(instance, order.release or "0", "its earliest start"), 0)
    if order.due or "due" in data:
        due = order.due and time_of(instance, order.due, "its due date", to_end_of_day=True)
        append("due", due if order.due else None)
    if "priorities" in data or (order.priority and "due" in data):
        append("priorities", _positive(order.priority, "its priority"), 1)


def _row_of_model(like: str, names: list[str]) -> int | None:
    if not like.strip():
        return None
    for wanted, among in ((like, names), (like.strip().casefold(), [*map(str.casefold, names)])):
        if wanted in among:
            return among.index(wanted)
    raise InputError(f"there is no order {like!r:.40} for it to be like")


def _typed_times(order: RushOrder, instance: Instance) -> dict[int, Fraction]:
    texts = {machine: text for machine, text in order.times if text.strip()}
    if gone := texts.keys() - instance.machine_names:
        raise InputError(f"there is no machine {min(gone)!r:.40}")
    blank = [machine for machine in instance.machine_names if machine not in texts]
    if blank and not order.like.strip():
        raise InputError(f"give its time on {blank[0]} (0 for none), or an order that it is like")
    return {
        instance.machine_names.index(machine): length_of(instance, text, f"its time on {machine}")
        for machine, text in texts.items()
    }


def _family(name: str, like: int | None, data: dict[str, Any], instance: Instance) -> object:
    """The keywords have families by name, or by number where they have no names."""
    if not name and like is not None:
        return data["families"][like]
    if name not in (names := instance.family_names or ()):
        raise InputError("choose its family, on which its setups depend")
    return name if "family_names" in data else names.index(name)


def _positive(text: str, what: str) -> Fraction:
    if number := exact(typed_number(text or "1", what), what):
        return number
    raise InputError(f"{what} must be above 0")
