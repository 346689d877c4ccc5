"""Sizes far above real use, beyond which a file is refused before it can fill the memory."""

from allstable.io.problems import Place, refusal

FILE_BYTES = 2 << 30  # also once unpacked
CELLS = 200_000_000
SHEET_CELLS = 50_000_000  # the rectangle that a sheet spans
NESTING = 20
ALIASED_ITEMS = 20_000_000


def check(place: Place, what: str, size: int, limit: int) -> None:
    if size > limit:
        way = "Check that this is the right file; for a very large market, use Market.from_arrays."
        raise refusal("too-large", place, f"{what} is over the limit of {limit:,}. {way}")
