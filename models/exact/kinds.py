"""The kinds of line that `exact` knows.

Each is a module with the operations of `tree`, and with `make_tree`, `subset_bounds`, `TREE`,
`SUBSET_KERNEL` and `TABLES_PER_MACHINE`.
"""

from types import ModuleType

from dfsp.core.instance import Instance
from dfsp.models.exact import idling, no_idle

KINDS: list[ModuleType] = [no_idle, idling]


def kind_of(instance: Instance) -> ModuleType:
    return no_idle if instance.acts_no_idle else idling
