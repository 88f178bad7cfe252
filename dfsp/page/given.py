"""What the planner gives beside the workbook. Each thing stays until they remove it.

Things go by the names of orders, sites, machines and headings, so they outlast the file that they
were given for. One replaces another with the same `key`. Numbers and moments stay as typed.
"""

from msgspec import Struct

Key = tuple[str, ...]
Times = tuple[tuple[str, str], ...]  # each after its machine


class Upload(Struct, frozen=True):
    name: str  # only ever shown, and never a path
    digest: str  # under which the store has its content


class _Given(Struct, frozen=True, omit_defaults=True, tag_field="kind"):
    pass


class Setting(_Given, frozen=True, tag="setting"):
    """An option of reading, named as on the command line."""

    option: str
    value: str

    @property
    def key(self) -> Key:
        return "setting", self.option


class Correction(_Given, frozen=True, tag="correction"):
    """What a column, a row or a sheet is, as for `--as`."""

    heading: str
    said: str
    prices_of: str | None = None  # the site whose price file it is about, or a blank for all
    workbook: str = ""  # the digest of the only workbook that it is about, if it counts rows

    @property
    def key(self) -> Key:
        if self.prices_of is not None:
            return "price correction", self.prices_of, self.heading
        return "correction", self.workbook, self.heading


class LayoutFile(_Given, frozen=True, tag="layout"):
    file: Upload

    @property
    def key(self) -> Key:
        return ("layout",)


class Prices(_Given, frozen=True, tag="prices"):
    file: Upload
    site: str = ""  # a blank means all
    column: str = ""

    @property
    def key(self) -> Key:
        return "prices", self.site


class AtSite(Struct, frozen=True, omit_defaults=True):
    """A rush order at one site, or with a blank at all others. With no times, it cannot be made."""

    site: str = ""
    times: Times = ()
    cost: str = ""


class Setups(Struct, frozen=True):
    """A rush order's setups on one machine, where those go by order and not by family."""

    machine: str
    after: Times  # each other order, and the setup when the rush order follows it
    before: Times  # the same, when that order follows the rush order


class RushOrder(_Given, frozen=True, tag="rush order"):
    name: str
    due: str = ""
    release: str = ""
    priority: str = ""
    family: str = ""
    sites: tuple[AtSite, ...] = ()
    setups: tuple[Setups, ...] = ()
    unit: str | None = None  # of its times, where the workbook had one
    # The order that is yet to give it what was not typed, and its size as a multiple of that.
    like: str = ""
    size: str = ""

    @property
    def key(self) -> Key:
        return "rush order", self.name


class Change(_Given, frozen=True, tag="change"):
    """What is different about one of the workbook's orders. The rest follows the workbook."""

    order: str
    due: str = ""
    release: str = ""
    priority: str = ""
    times: Times = ()  # at every site that can make it
    unit: str | None = None

    @property
    def key(self) -> Key:
        return "change", self.order


class Cancellation(_Given, frozen=True, tag="cancellation"):
    order: str

    @property
    def key(self) -> Key:
        return "cancellation", self.order


class Breakdown(_Given, frozen=True, tag="breakdown"):
    start: str
    end: str
    site: str = ""  # a blank means all
    machine: str = ""

    @property
    def key(self) -> Key:
        return "breakdown", self.site, self.machine, self.start


class Actual(_Given, frozen=True, tag="actual"):
    """When an operation really began or ended."""

    order: str
    machine: str
    start: str = ""
    end: str = ""

    @property
    def key(self) -> Key:
        return "actual", self.order, self.machine


class Pin(_Given, frozen=True, tag="pin"):
    order: str
    site: str | None  # `None` lifts the workbook's own pin

    @property
    def key(self) -> Key:
        return "pin", self.order


class Fixed(_Given, frozen=True, tag="fixed"):
    """The orders with which a site's line begins, in place of those that the workbook fixes."""

    site: str
    orders: tuple[str, ...]

    @property
    def key(self) -> Key:
        return "fixed", self.site


OfReading = Setting | Correction | LayoutFile | Prices
Event = RushOrder | Change | Cancellation | Breakdown | Actual
Edit = Event | Pin | Fixed
Given = OfReading | Edit
