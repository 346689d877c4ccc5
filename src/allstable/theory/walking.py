"""Algorithm 2, one step at a time."""

from collections.abc import Generator, Iterator

from allstable.given.side import Name, Pair
from allstable.market import Market
from allstable.theory import events
from allstable.theory.events import Event
from allstable.theory.preferences import Pick, Preferences, picked
from allstable.theory.proposals import deferred_acceptance


def walk(market: Market, pick: Pick | None = None) -> Iterator[Event]:
    """Find every rotation and edge in one walk from the lattice's bottom to its top, step by step.

    Parameters
    ----------
    market : Market
        Every capacity must be 1.
    pick : function, optional
        Takes the right agents who are not yet settled, and returns the one who begins the next
        rejection chain (the paper's ŵ). Every choice finds the same graph, up to its ids. Without
        `pick`, the rotations get the ids that they have in `market.lattice()`.

    Yields
    ------
    Event
        A `Start`, and then each `Divorce`, `Proposal`, `Rejection`, `RotationFound`, `Label` and
        `Settled` as it happens.

    Raises
    ------
    InputError
        If a capacity is not 1, or `pick` returns an agent that it was not offered.

    Notes
    -----
    The number of events is linear in the total length of the lists. This version is for study:
    `Market.lattice` is much faster.

    References
    ----------
    L. Cai and C. Thomas, "Representing All Stable Matchings by Walking a Maximal Chain",
    Algorithm 2.

    Examples
    --------
    >>> from allstable import generate
    >>> [event.kind for event in walk(generate.cyclic(2))][:6]
    ['start', 'divorce', 'proposal', 'rejection', 'proposal', 'rotation']
    """
    return _Walk(Preferences(market), deferred_acceptance(market).matching.pairs).run(pick)


class _Walk:
    """The state of Algorithm 2, under the paper's names.

    The paper's tentative matching μ is not stored. It equals the stable matching μ̃, except that the
    partner of each right agent in the chain V has moved on to the next right agent in V.
    """

    def __init__(self, P: Preferences, bottom: tuple[Pair, ...]) -> None:
        self.P, self.bottom = P, bottom
        self.stable = {w: m for m, w in bottom}  # μ̃
        self.untried = {m: P.after(m, w)[::-1] for m, w in bottom}  # all but R(m), best last
        self.V: list[Name] = []  # the chain's right agents; each comes with its partner in μ̃
        self.pred1: dict[Name, int] = {}
        self.pred2: dict[Name, set[int]] = {}
        self.labels: dict[Pair, int] = {}
        self.found = 0

    def run(self, pick: Pick | None) -> Iterator[Event]:
        yield events.Start(self.bottom)
        S = [w for w in self.P.right if w not in self.stable]
        if S:
            yield events.Settled(tuple(S), ())
        settled, turn = set(S), {m: index for index, m in enumerate(self.P.left)}
        while unsettled := [w for w in self.stable if w not in settled]:
            w = picked(pick, sorted(unsettled, key=lambda w: turn[self.stable[w]]))
            yield events.Divorce(self.extend(w), w)
            while self.V:
                acceptor = yield from self.next_accepting(self.stable[self.V[-1]])
                if not acceptor or acceptor[0] in settled:
                    yield events.Settled(tuple(self.V), tuple((self.stable[w], w) for w in self.V))
                    settled.update(self.V)
                    self.V = []
                elif (w := acceptor[0]) in self.V:
                    yield from self.build_rotation(self.V.index(w))
                else:
                    yield events.Rejection(self.extend(w), w, displaced=True)

    def extend(self, w: Name) -> Name:
        """Add w to the chain, and return the partner that it rejects, who proposes next."""
        self.V.append(w)
        self.pred2[self.stable[w]] = set()
        return self.stable[w]

    def next_accepting(self, m: Name) -> Generator[Event, None, list[Name]]:
        """Let m propose down its list. Return `[w]` for the first w who accepts, or else `[]`."""
        while self.untried[m]:
            w = self.untried[m][-1]
            yield events.Proposal(m, w)
            if self.P.prefers(w, m, self.stable):
                return [w]
            self.untried[m].pop()
            if (label := self.labels.get((m, w))) is not None:
                self.pred2[m].add(label)
            yield events.Rejection(m, w, label=label)
        return []

    def build_rotation(self, ell: int) -> Iterator[Event]:
        rho, women = self.found, self.V[ell:]
        men = [self.stable[w] for w in women]
        new_pairs = tuple(zip(men, women[1:] + women[:1], strict=True))
        yield events.RotationFound(
            rho,
            tuple(zip(men, women, strict=True)),
            new_pairs,
            type1=tuple(sorted({self.pred1[m] for m in men if m in self.pred1})),
            type2=tuple(sorted({label for m in men for label in self.pred2[m]})),
        )
        for m, w in new_pairs:
            for passed in self.P.between(w, m, self.stable[w]):
                self.labels[passed, w] = rho
                yield events.Label(passed, w, rho)
            self.stable[w] = m
            self.untried[m].pop()
            self.pred1[m] = rho
        del self.V[ell:]
        self.found += 1
