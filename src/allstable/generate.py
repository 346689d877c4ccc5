"""Families of markets. Agents are numbered from 0, and a seed always gives the same market."""

import inspect
from collections.abc import Callable, Iterable, Mapping, Sequence
from numbers import Real

import numpy as np

from allstable.errors import InputError
from allstable.given.arguments import whole_number
from allstable.market import Market
from allstable.support.arrays import Array, offsets
from allstable.support.text import quote, suggestion

__all__ = [
    "FAMILIES",
    "correlated",
    "cyclic",
    "disjoint_copies",
    "identical",
    "irving_leather",
    "school_choice",
    "uniform",
]

_MOST_CHOICES = 500_000_000


def uniform(n: int, right: int | None = None, *, seed: int = 0) -> Market:
    """A market in which every agent ranks the whole other side in a uniformly random order.

    Parameters
    ----------
    n : int
        The number of left agents.
    right : int, optional
        The number of right agents. By default it is `n`.
    seed : int
        The same seed gives the same market.

    Returns
    -------
    Market

    Raises
    ------
    InputError
        If a number is out of range, or the market would be too large.

    Examples
    --------
    >>> market = uniform(2, 3, seed=1)
    >>> [sorted(choices) for choices in market.preferences().values()]
    [[0, 1, 2], [0, 1, 2]]
    """
    return Market.from_arrays(*(side[0] for side in _uniform_stack([seed], n, right)))


def _uniform_stack(seeds: Sequence[int], n: int, right: int | None = None) -> tuple[Array, Array]:
    sides = _stack_in_order(len(seeds), *_sizes(n, right))
    for chance, *market in zip(map(_generator, seeds), *sides, strict=True):
        for lists in market:
            chance.permuted(lists, axis=1, out=lists)
    return sides


def correlated(
    n: int, right: int | None = None, *, correlation: float = 0.5, seed: int = 0
) -> Market:
    """A market with complete random lists, in which the agents of a side tend to agree.

    Each agent ranks the other side by normally distributed scores. A score mixes a part that the
    agent's whole side shares with a part of its own.

    Parameters
    ----------
    n : int
        The number of left agents.
    right : int, optional
        The number of right agents. By default it is `n`.
    correlation : float
        The correlation between two agents' scores for the same agent. At 0 the lists are
        independent, and at 1 a whole side has the same list.
    seed : int
        The same seed gives the same market.

    Returns
    -------
    Market

    Raises
    ------
    InputError
        If a number is out of range, or the market would be too large.

    Examples
    --------
    >>> lists = correlated(3, correlation=1).preferences()
    >>> lists[0] == lists[1] == lists[2]
    True
    """
    sides = _correlated_stack([seed], n, right, correlation)
    return Market.from_arrays(*(side[0] for side in sides))


def _correlated_stack(
    seeds: Sequence[int], n: int, right: int | None = None, correlation: float = 0.5
) -> tuple[Array, Array]:
    sides = _stack_in_order(len(seeds), *_sizes(n, right))
    for chance, *market in zip(map(_generator, seeds), *sides, strict=True):
        for lists in market:
            common, own = (
                chance.standard_normal(lists.shape[1]),
                chance.standard_normal(lists.shape),
            )
            lists[:] = np.argsort(_mixed(common, own, correlation), axis=1)
    return sides


def school_choice(
    n: int,
    right: int | None = None,
    *,
    choices: int = 12,
    capacity: int | None = None,
    correlation: float = 0.5,
    seed: int = 0,
) -> Market:
    """A many-to-one market of applicants (left) with short lists, and schools (right).

    Applicants draw their choices in proportion to popularity, and the most popular school has four
    times the weight of the least. Each school ranks just its applicants, by random scores.

    Parameters
    ----------
    n : int
        The number of applicants.
    right : int, optional
        The number of schools. By default there is one for every 100 applicants, and at least two.
    choices : int
        The length of each applicant's list. It is cut to the number of schools.
    capacity : int, optional
        The places at each school. By default it is `n / right`, rounded up.
    correlation : float
        The correlation between two schools' scores for the same applicant, from 0 to 1.
    seed : int
        The same seed gives the same market.

    Returns
    -------
    Market

    Raises
    ------
    InputError
        If a number is out of range, or the market would be too large.

    Examples
    --------
    >>> market = school_choice(10, 3, choices=2)
    >>> len(market.preferences()[0]), market.capacities()
    (2, {0: 4, 1: 4, 2: 4})
    """
    n = whole_number(n, "n")
    schools = max(2, n // 100) if right is None else whole_number(right, "right", least=1)
    choices = min(whole_number(choices, "choices"), schools)
    _check_size(n * choices + schools)
    chance = _generator(seed)
    left = _short_lists(chance, n, choices, np.linspace(4, 1, schools))
    scores = _mixed(chance.standard_normal((n, 1)), chance.standard_normal(left.shape), correlation)
    applicants = np.lexsort((scores.ravel(), left.ravel())) // max(choices, 1)
    cuts = offsets(np.bincount(left.ravel(), minlength=schools))[1:-1]
    places = -(-n // schools) if capacity is None else capacity
    return Market.from_arrays(left, np.split(applicants, cuts), right_capacity=places)


def irving_leather(n: int) -> Market:
    """Irving and Leather's market, which has exponentially many stable matchings.

    If `n` is a power of two, it has n(n - 1)/2 rotations, the most possible. Any other size is the
    market of the next power of two, without its last agents.

    Parameters
    ----------
    n : int
        The number of agents on each side.

    Returns
    -------
    Market

    Raises
    ------
    InputError
        If `n` is negative or too large.

    References
    ----------
    R. W. Irving and P. Leather, "The complexity of counting stable marriages", 1986.

    Examples
    --------
    >>> lattice = irving_leather(8).lattice()
    >>> len(lattice.rotations), lattice.count()
    (28, 268)
    """
    n, _ = _sizes(n, n)
    full = _in_order(n, 1 << max(n - 1, 0).bit_length()) ^ np.arange(n, dtype=np.int32)[:, None]
    left = full[full < n].reshape(n, n)
    return Market.from_arrays(left, left[:, ::-1])


def disjoint_copies(n: int) -> Market:
    """A market made of n/2 separate two-by-two markets, which has 2^(n/2) stable matchings.

    Parameters
    ----------
    n : int
        The number of agents on each side. It must be even.

    Returns
    -------
    Market

    Raises
    ------
    InputError
        If `n` is odd, negative or too large.

    Examples
    --------
    >>> disjoint_copies(4).preferences()
    {0: [0, 1], 1: [1, 0], 2: [2, 3], 3: [3, 2]}
    >>> disjoint_copies(6).lattice().count()
    8
    """
    if whole_number(n, "n") % 2:
        raise InputError(f"n is {n}, but the copies have two agents a side. Give an even number.")
    _check_size(2 * n)
    left = np.arange(n)[:, None] ^ np.arange(2)
    return Market.from_arrays(left, left[:, ::-1])


def identical(n: int) -> Market:
    """A market in which every agent has the list 0, 1, …, n - 1.

    It has one stable matching, and deferred acceptance needs n(n + 1)/2 proposals to find it.

    Parameters
    ----------
    n : int
        The number of agents on each side.

    Returns
    -------
    Market

    Raises
    ------
    InputError
        If `n` is negative or too large.

    Examples
    --------
    >>> list(identical(3).lattice())
    [Matching((0, 0), (1, 1), (2, 2))]
    """
    lists = _in_order(*_sizes(n, n))
    return Market.from_arrays(lists, lists)


def cyclic(n: int) -> Market:
    """A market whose lattice is a single chain of `n` stable matchings.

    Counting modulo `n`, left agent i lists i, i + 1, …, and right agent j lists j + 1, j + 2, ….
    So the better a pair is for one of its agents, the worse it is for the other.

    Parameters
    ----------
    n : int
        The number of agents on each side.

    Returns
    -------
    Market

    Raises
    ------
    InputError
        If `n` is negative or too large.

    Examples
    --------
    >>> cyclic(3).preferences()
    {0: [0, 1, 2], 1: [1, 2, 0], 2: [2, 0, 1]}
    >>> cyclic(3).lattice().count()
    3
    """
    shifts = _in_order(*_sizes(n, n))
    return Market.from_arrays((shifts + shifts.T) % max(n, 1), (shifts + shifts.T + 1) % max(n, 1))


FAMILIES: dict[str, Callable[..., Market]] = {
    family.__name__.replace("_", "-"): family
    for family in (
        uniform, correlated, school_choice, irving_leather, disjoint_copies, identical, cyclic,
    )
}  # fmt: skip


# The random families of one shape, as functions from seeds to a stack of markets.
_STACKS: dict[Callable[..., Market], Callable[..., tuple[Array, Array]]] = {
    uniform: _uniform_stack,
    correlated: _correlated_stack,
}


def _family(
    family: str | Callable[..., Market], parameters: Iterable[str]
) -> Callable[..., Market]:
    """Look up the family's function, and check that it can be called with these parameters."""
    function = FAMILIES.get(family.replace("_", "-")) if isinstance(family, str) else family
    if not callable(function):
        raise InputError(
            f"There is no family {quote(family)}.{suggestion(family, FAMILIES)} The families are"
            f" {', '.join(FAMILIES)}."
        )
    taken = inspect.signature(function)
    try:
        taken.bind(**dict.fromkeys({*parameters, *({"seed"} & set(taken.parameters))}))
    except TypeError as error:
        raise InputError(
            f"The family {quote(family)}: {error}. Its parameters are"
            f" {', '.join(taken.parameters)}."
        ) from None
    return function


def _generated(
    family: Callable[..., Market], parameters: Mapping[str, object], seed: int
) -> Market:
    """Call the family's function, passing the seed only if it takes one."""
    seeded = {"seed": seed} if "seed" in inspect.signature(family).parameters else {}
    return family(**parameters, **seeded)


def _sizes(n: int, right: int | None) -> tuple[int, int]:
    sizes = whole_number(n, "n"), whole_number(n if right is None else right, "right")
    _check_size(max(sizes[0] * sizes[1], *sizes))
    return sizes


def _check_size(choices: int) -> None:
    if choices > _MOST_CHOICES:
        raise InputError(
            f"That market would list {choices:,} choices a side; the limit is {_MOST_CHOICES:,}."
            " Ask for fewer agents, or for the short lists of school-choice."
        )


def _generator(seed: int) -> np.random.Generator:
    return np.random.default_rng(whole_number(seed, "The seed"))


def _in_order(rows: int, columns: int) -> Array:
    return np.tile(np.arange(columns, dtype=np.int32), (rows, 1))


def _stack_in_order(markets: int, lefts: int, rights: int) -> tuple[Array, Array]:
    return (
        _in_order(markets * lefts, rights).reshape(markets, lefts, rights),
        _in_order(markets * rights, lefts).reshape(markets, rights, lefts),
    )


def _mixed(common: Array, own: Array, correlation: float) -> Array:
    if not (isinstance(correlation, Real) and 0 <= correlation <= 1):
        raise InputError(f"The correlation is {quote(correlation)}. Give a number from 0 to 1.")
    mixed: Array = correlation**0.5 * common + (1 - correlation) ** 0.5 * own
    return mixed


def _short_lists(chance: np.random.Generator, n: int, length: int, popularity: Array) -> Array:
    """Lists drawn without replacement, in proportion to popularity."""
    if 4 * length > len(popularity):
        waits = chance.exponential(size=(n, len(popularity))) / popularity
        return np.argsort(waits, axis=1)[:, :length].astype(np.int32)
    lists = np.empty((n, length), np.int32)
    for column in range(length):
        rows = np.arange(n)
        while len(rows):
            drawn = chance.choice(len(popularity), len(rows), p=popularity / popularity.sum())
            lists[rows, column] = drawn
            rows = rows[(lists[rows, :column] == drawn[:, None]).any(axis=1)]
    return lists
