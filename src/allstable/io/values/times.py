"""Which of two answers to a form came later."""

import re
from collections.abc import Callable, Sequence
from datetime import datetime, timedelta
from decimal import Decimal
from functools import partial
from typing import Any

from allstable.io.values import numbers
from allstable.io.values.names import fold

_MONTHS = "jan feb mar apr may jun jul aug sep oct nov dec".split()  # noqa: SIM905
_TIME = re.compile(
    r"""(?:[a-z]+day,?\ )?(\d{1,4}|[a-z]{3,9})[-/.\ ]+(\d{1,2}|[a-z]{3,9})[-/.,\ ]+(\d{1,4})
    (?:(?:,?\ |t|\ at\ )(\d{1,2})[:.](\d\d)(?:[:.](\d\d(?:[.,]\d+)?))?\ ?(?:([ap])\.?\ ?m\.?)?
    \ ?([a-z]{1,5})?(?:([+-])(\d\d?):?(\d\d)?)?)?""",
    re.VERBOSE | re.ASCII,
)
_FIELD_ORDERS = ("ymd", "dmy", "mdy")

Reading = Callable[[str], Any]


def is_time(text: str) -> bool:
    return len(text) < 60 and any(_moment(text, order) for order in _FIELD_ORDERS)


def readings(texts: Sequence[str]) -> list[Reading]:
    """Each way of reading a column that fits as many of its times as any does."""
    ways: list[Reading] = [partial(_moment, order=order) for order in _FIELD_ORDERS]
    ways.append(_serial)
    fitting = [sum(way(text) is not None for text in texts) for way in ways]
    return [way for way, count in zip(ways, fitting, strict=True) if count == max(fitting) > 0]


def latest(texts: Sequence[str], ways: list[Reading]) -> set[int]:
    """The indices of the times that are, or might be, the last."""
    found: set[int] = set()
    zones = {match[8] for text in texts if (match := _TIME.fullmatch(fold(text)))}
    for way in ways:
        moments = [way(text) for text in texts]
        if None in moments or len(zones) > 1:
            return set(range(len(texts)))
        found |= {index for index, moment in enumerate(moments) if moment == max(moments)}
    return found or set(range(len(texts)))


def _serial(text: str) -> Decimal | None:
    """A spreadsheet's day number, or Unix time."""
    value = numbers.number(text.replace(",", "."))
    return value if value is not None and value > 30_000 else None


def _moment(text: str, order: str) -> datetime | None:
    if not (match := _TIME.fullmatch(fold(text))):
        return None
    fields = dict(zip(order, match.groups(), strict=False))
    hour, minute, second, half, _, sign, zone_hours, zone_minutes = match.groups()[3:]
    if len(fields["y"]) not in ((4,) if order == "ymd" else (2, 4)):
        return None
    try:
        month = int(fields["m"]) if fields["m"].isdigit() else _MONTHS.index(fields["m"][:3]) + 1
        hours = int(hour) % 12 + 12 * (half == "p") if half else int(hour or 0)
        year = int(fields["y"]) % 100 + 2000
        moment = datetime(year, month, int(fields["d"]), hours, int(minute or 0))
    except ValueError:
        return None
    zone = timedelta(hours=int(zone_hours or 0), minutes=int(zone_minutes or 0))
    seconds = timedelta(seconds=float((second or "0").replace(",", ".")))
    return moment + seconds + (zone if sign == "-" else -zone)
