"""The time zone that a heading, a title or a cell names."""

import re
from datetime import datetime, timedelta, timezone, tzinfo

from dfsp.core.dates import read_timezone

# Markets write CET for clocks that keep summer time, and so it is read.
_REGIONS = {
    **dict.fromkeys(("CET", "CEST", "MEZ", "MESZ"), "Europe/Brussels"),
    **dict.fromkeys(("EET", "EEST"), "Europe/Helsinki"),
    "WET": "Europe/Lisbon",
    # The Iberian market numbers Spain's hours, also for Portugal's prices.
    **dict.fromkeys(("OMIE", "MARGINALPDBCPT", "MARGINALPDBC"), "Europe/Madrid"),
    **dict.fromkeys(("GMT/BST", "BST"), "Europe/London"),
    **dict.fromkeys(("EDT", "EPT"), "America/New_York"),
}
COMMON = tuple(dict.fromkeys(_REGIONS.values()))

_FIXED = r"(?:UTC|GMT|(?<![a-z])(?:utc|gmt)|Utc)(?: ?([+-])(1[0-4]|0?\d)(?::?([0-5]\d))?)?"
_CITY = r"(?:Africa|America|Asia|Atlantic|Australia|Europe|Pacific)(?:/[A-Z][\w-]+)+"
_ZONE = re.compile(rf"(?<![A-Z])(?:{_CITY}|{'|'.join(_REGIONS)}|{_FIXED})(?![A-Za-z])")


def zone_in(text: str) -> str:
    found = _ZONE.search(text)
    return found[0] if found else ""


def zone_named(name: str) -> tzinfo | None:
    if fixed := re.fullmatch(_FIXED, name):
        ahead = timedelta(hours=int(fixed[2] or 0), minutes=int(fixed[3] or 0))
        return timezone(-ahead if fixed[1] == "-" else ahead)
    return read_timezone(_REGIONS.get(name, name) or None)


def keep_same_time(one: str, other: str) -> bool:
    """Whether the clocks of two named zones agree, in winter and in summer."""
    days = datetime(2025, 1, 15), datetime(2025, 7, 15)
    own, others = ([day.replace(tzinfo=zone_named(name)) for day in days] for name in (one, other))
    return own == others
