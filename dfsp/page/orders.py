"""Rush orders and changed orders, as changes to an instance's keywords."""

from fractions import Fraction
from typing import Any

from msgspec.structs import replace

from dfsp.core.errors import InputError
from dfsp.core.instance import Instance
from dfsp.page.given import AtSite, Change, RushOrder, Setups, Times
from dfsp.page.typed import length_of, number_of, number_text, time_of

Keywords = dict[str, Any]
Row = list[Fraction]


def row_of(data: Keywords, order: str) -> int:
    """Return an order's row."""
    if order not in data["job_names"]:
        raise InputError(f"there is no order {order} now")
    return int(data["job_names"].index(order))


def with_own_data(order: RushOrder, data: Keywords, instance: Instance) -> RushOrder:
    """Copy what was not typed from the order that it is like, on which it then depends no more."""
    if not order.like.strip():
        return replace(order, like="", size="", unit=order.unit or instance.unit)
    like = _row_of_model(order.like, data["job_names"])
    size = _positive(order.size, "its size")
    typed = {own.site: own for own in order.sites}
    sites = []
    for factory, table in enumerate(_tables(data)):
        site = instance.factory_names[factory]
        own = typed.get(site) or typed.get("", AtSite())
        times = {}
        row = table[like]
        if row is not None:
            copied = [number_text(time * size) for time in row]
            times = dict(zip(instance.machine_names, copied, strict=True)) | dict(own.times)
        cost = number_text(data["job_costs"][like][factory] * size) if "job_costs" in data else ""
        sites.append(AtSite(site, tuple(times.items()), own.cost or cost))
    if len({(own.times, own.cost) for own in sites}) == 1:
        sites = [replace(sites[0], site="")]
    order = replace(order, sites=tuple(sites), unit=instance.unit, like="", size="")
    if "family_names" in data:
        return replace(order, family=order.family or data["families"][like])
    return replace(order, setups=_copied_setups(data, like))


def added(data: Keywords, order: RushOrder, instance: Instance) -> Keywords:
    """Return the keywords with a rush order."""
    names = data["job_names"]
    if order.name.casefold() in map(str.casefold, names):
        raise InputError("the workbook has an order of that name")
    order = with_own_data(order, data, instance)
    by_site = {own.site: own for own in order.sites}
    sites = [by_site.get(site) or by_site.get("", AtSite()) for site in instance.factory_names]
    rows = [_whole_row(own.times, order.unit, instance) if own.times else None for own in sites]
    if not any(rows):
        raise InputError("give its time on each machine, or an order that it is like")
    tables = [[*table, row] for table, row in zip(_tables(data), rows, strict=True)]
    new = data | {"job_names": (*names, order.name), "times": _as_times(tables)}
    if "job_costs" in data or any(own.cost for own in sites):
        costs = [number_of(own.cost or "0", "its cost") for own in sites]
        new["job_costs"] = [*data.get("job_costs", [[0] * len(sites)] * len(names)), costs]
    if "family_names" in data:
        if order.family not in data["family_names"]:
            raise InputError("choose its family, on which its setups depend")
        new["families"] = [*data["families"], order.family]
    elif "setups" in data:
        new |= _with_own_setups(data, order, instance)
    for key, blank in _BLANKS.items():
        if key in data:
            new[key] = [*data[key], blank]
    return _with_dates(new, len(names), order, instance)


def changed(data: Keywords, change: Change, instance: Instance) -> Keywords:
    """Return the keywords with what is different about an order."""
    job = row_of(data, change.order)
    typed = _typed_times(change.times, change.unit, instance)
    tables = [list(table) for table in _tables(data)]
    for table in tables:
        row = table[job]
        if row is not None:
            table[job] = [typed.get(machine, time) for machine, time in enumerate(row)]
    return _with_dates(data | {"times": _as_times(tables)}, job, change, instance)


_BLANKS = {"release": 0, "due": None, "priorities": 1}


def _with_dates(data: Keywords, job: int, order: RushOrder | Change, plant: Instance) -> Keywords:
    values = {}
    if order.release:
        values["release"] = max(time_of(plant, order.release, "its earliest start"), Fraction(0))
    if order.due:
        due = time_of(plant, order.due, "its due date", to_end_of_day=True)
        values["due"] = max(due, Fraction(0))
    if order.priority and (order.due or "due" in data):
        values["priorities"] = _positive(order.priority, "its priority")
    new = dict(data)
    for key, value in values.items():
        new[key] = list(data.get(key, [_BLANKS[key]] * len(data["job_names"])))
        new[key][job] = value
    return new


def _tables(data: Keywords) -> list[list[Row | None]]:
    """Return the times at each site."""
    first = data["times"][0][0]
    is_by_site = first is None or isinstance(first, list)
    return data["times"] if is_by_site else [data["times"]] * len(data["factory_names"])


def _as_times(tables: list[list[Row | None]]) -> list[Any]:
    return tables[0] if all(table == tables[0] for table in tables) else tables


def _row_of_model(like: str, names: tuple[str, ...]) -> int:
    if like in names:
        return names.index(like)
    folded = [name.casefold() for name in names]
    if like.strip().casefold() not in folded:
        raise InputError(f"there is no order {like!r:.40} for it to be like")
    return folded.index(like.strip().casefold())


def _typed_times(times: Times, unit: str | None, instance: Instance) -> dict[int, Fraction]:
    typed = {}
    for machine, text in times:
        if machine not in instance.machine_names:
            raise InputError(f"there is no machine {machine} now")
        length = length_of(instance, text, f"its time on {machine}", unit)
        typed[instance.machine_names.index(machine)] = length
    return typed


def _whole_row(times: Times, unit: str | None, instance: Instance) -> Row:
    typed = _typed_times(times, unit, instance)
    for machine, name in enumerate(instance.machine_names):
        if machine not in typed:
            raise InputError(f"give its time on {name} (0 for none)")
    return [typed[machine] for machine in range(instance.n_machines)]


def _setup_rows(data: Keywords) -> dict[str, int]:
    """Return each order's row in the setups, where no family has a name."""
    names = data["job_names"]
    return dict(zip(names, data.get("families", range(len(names))), strict=True))


def _copied_setups(data: Keywords, like: int) -> tuple[Setups, ...]:
    if "setups" not in data:
        return ()
    rows = _setup_rows(data)
    own = rows[data["job_names"][like]]
    return tuple(
        Setups(
            machine,
            after=tuple((name, number_text(table[row][own])) for name, row in rows.items()),
            before=tuple((name, number_text(table[own][row])) for name, row in rows.items()),
        )
        for machine, table in zip(data["machine_names"], data["setups"], strict=True)
    )


def _with_own_setups(data: Keywords, order: RushOrder, instance: Instance) -> Keywords:
    """Beside an order that came after it, the longest setup that may be meant is taken."""
    by_machine = {own.machine: own for own in order.setups}
    if not by_machine.keys() >= set(instance.machine_names):
        raise InputError("setups go by order here, so name an order that it is like")
    rows = _setup_rows(data)

    def by_row(times: Times) -> dict[int, Fraction]:
        known = [(rows[name], text) for name, text in times if name in rows]
        return {row: length_of(instance, text, "its setup", order.unit) for row, text in known}

    tables = []
    for machine, table in zip(instance.machine_names, data["setups"], strict=True):
        own = by_machine[machine]
        after = by_row(own.after)
        before = by_row(own.before)
        longest = max(length_of(instance, text, "its setup", order.unit) for _, text in own.after)
        last = [before.get(row, max(column)) for row, column in enumerate(zip(*table, strict=True))]
        others = [[*setups, after.get(row, longest)] for row, setups in enumerate(table)]
        tables.append([*others, [*last, longest]])
    if "families" not in data:
        return {"setups": tables}
    return {"setups": tables, "families": [*data["families"], len(data["setups"][0])]}


def _positive(text: str, what: str) -> Fraction:
    number = number_of(text or "1", what)
    if not number:
        raise InputError(f"{what} must be above 0")
    return number
