"""What a letter says, before it is put in words. Each claim can be checked against the input.

A `number` is a choice's place as its owner counted, or 0 if they did not list it.
"""

from typing import Literal, NamedTuple

from allstable.given.side import Name


class Choice(NamedTuple):
    name: Name
    number: int | None  # `None` on a side that does not rank
    is_tied: bool = False  # whether its owner gave another choice the same number
    origin: str | None = None  # of a partner: "fixed" or "filled", if the lists did not decide


# Why a choice was missed


class NotOffered(NamedTuple):
    """The other side has nobody of that name."""


class Forbidden(NamedTuple):
    """The coordinator ruled the pair out."""


class Cancelled(NamedTuple):
    """The right agent takes no part."""


class NotOpen(NamedTuple):
    """It is only for some groups, and the reader is in none of them."""

    audience: str


class Unmoved(NamedTuple):
    """It had room, but an amendment moved nobody who had a place."""


class NoPlaces(NamedTuple):
    """Its capacity is 0."""


class NotListed(NamedTuple):
    """It left the reader off its list, or else scored them at or under `cutoff`."""

    cutoff: float | None


class Closed(NamedTuple):
    """It has a minimum, and nobody.

    Either "too-few" could have had it; or it `had` too few when its turn came under the "rule"; or
    the "search" chose to close it. There is no cause where that is unknown, or not to be told.
    """

    minimum: int
    cause: Literal["too-few", "rule", "search"] | None
    had: int | None = None


class Needed(NamedTuple):
    """It has room, but the reader's own place is at its minimum."""


class Blocking(NamedTuple):
    """It would take the reader."""


class Withheld(NamedTuple):
    """The reason would tell of someone else's list."""


class Outranked(NamedTuple):
    """The reader's rank, and the worst among those taken. Each is one more than those ahead.

    `among` is the length of the list, unless these are the numbers that its owner gave. `rank` is
    `None` if the reader was not listed, and all who were taken were.
    """

    rank: int | None
    cutoff: int
    among: int | None
    supervisor: Name | None  # whose one list it is


class LostTie(NamedTuple):
    """The reader is level with the worst of those taken: with all of them, if lost in a `draw`."""

    draw: bool
    by_rule: bool  # or else the pairs came from elsewhere, and nothing is known of why


class Kept(NamedTuple):
    """An amendment took nobody's place away to make room, whatever the reader's rank.

    If it moved nobody up either, and the reader `stayed`, a free place passed them by.
    """

    stayed: bool = False


class Full(NamedTuple):
    """A limit was reached: its "places", or the "load" or the "cap" of this `name`."""

    limit: str
    name: Name | None
    most: int
    standing: Outranked | LostTie | Kept | None  # `None` if the fixed pairs leave nothing of it
    fixed: int = 0  # how much of it those take. The standing is among the others


Why = (
    NotOffered | Forbidden | Cancelled | NotOpen | NoPlaces | NotListed | Closed | Needed | Blocking
    | Unmoved | Withheld | Full
)  # fmt: skip


# The claims


class Placed(NamedTuple):
    """These are all of the reader's partners, best first."""

    partners: tuple[Choice, ...]
    supervisor: Name | None = None  # of a left agent's project
    had_no_choices: bool = False  # of a left agent who was given a free place


class NotPlaced(NamedTuple):
    """The reader has no partner, perhaps for a cause. "no-choices" is none over any `cutoff`."""

    cause: Literal["no-places", "no-choices", "withdrawn"] | None = None
    cutoff: float | None = None


# "gone" is no longer in the market, and "fixed" means that the reader is fixed elsewhere.
Loss = Literal["gone", "cancelled", "barred", "not-open", "fixed", "cut"]


class Changed(NamedTuple):
    """Since the allocation that was published, the reader has lost and gained these partners."""

    lost: tuple[Name, ...]
    gained: tuple[Name, ...]
    causes: tuple[Loss | None, ...] = ()  # beside `lost`, for a left agent


class Waiting(NamedTuple):
    """The reader's turn on the waiting list of each of these right agents."""

    turns: tuple[tuple[Name, int], ...]


class Missed(NamedTuple):
    """The reader would rather have this choice."""

    choice: Choice
    why: Why


class TiesBroken(NamedTuple):
    """The market's rule settled a tie that the reader lost. `nobody_lost` is since the draw."""

    nobody_lost: bool


class CutShort(NamedTuple):
    """The reader's list goes on with choices that they would rather have."""


class NoOtherPlace(NamedTuple):
    """The reader was considered for all that they did not list, and none would take them."""


class Room(NamedTuple):
    """A right agent could take this many more."""

    places: int


class PassedOver(NamedTuple):
    """How many of those whom a right agent would rather have, for each cause. None is named."""

    unknown: int
    not_listing: int
    content: int  # they hold what they rank no lower
    limited: int  # a rule kept them away, or they have no places
    blocking: int
    unavailable: int = 0  # by a rule of the season, or as an amendment moved nobody for them


Claim = (
    Placed | NotPlaced | Changed | Missed | TiesBroken | CutShort | NoOtherPlace | Waiting | Closed
    | Cancelled | Room | PassedOver
)  # fmt: skip
