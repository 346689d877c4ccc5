// The market, and the matching of the rotations that are applied. Nothing here draws.

const data = JSON.parse(document.getElementById("data").textContent);
const { pairs } = data;
const SIDES = ["left", "right"];
const ALWAYS = -2;

const sideLabel = (side) => data[side].words.label;
const opposite = (side) => (side === "left" ? "right" : "left");

// For each key from 0 to size - 1, the indices at which it stands.
function grouped(keys, size) {
  const groups = range(size).map(() => []);
  keys.forEach((key, index) => groups[key]?.push(index));
  return groups;
}

const predecessors = grouped(data.after, data.rotations).map((edges) =>
  edges.map((e) => data.before[e]),
);
const successors = grouped(data.before, data.rotations).map((edges) =>
  edges.map((e) => data.after[e]),
);
const made = grouped(pairs.maker, data.rotations);
const broken = grouped(pairs.breaker, data.rotations);
const stablePairs = Object.fromEntries(
  SIDES.map((side) => [side, grouped(pairs[side], data[side].names.length)]),
);
// Fixed pairs come last among the pairs, wherever they stand in a list.
if (pairs.leftPosition)
  for (const own of stablePairs.left)
    own.sort((a, b) => pairs.leftPosition[a] - pairs.leftPosition[b]);

const fixed = new Set(pairs.fixed);
const absent = Object.fromEntries(SIDES.map((side) => [side, new Set(data[side].absent)]));
const ABSENT = { left: "withdrawn", right: "cancelled" };

const state = {
  applied: new Uint8Array(data.rotations),
  held: null,
  moved: new Set(),
  partners: {},
  ranks: {},
};
const listeners = [];

const isApplied = (rotation) => rotation === ALWAYS || state.applied[rotation] === 1;
const isReady = (rotation) => !isApplied(rotation) && predecessors[rotation].every(isApplied);
const isCurrent = (set) => set.every((bit, rotation) => bit === state.applied[rotation]);

function unpacked(hex) {
  return Uint8Array.from(
    range(data.rotations),
    (id) => (parseInt(hex[id >> 2], 16) >> (3 - (id & 3))) & 1,
  );
}

function show(applied) {
  const before = state.held;
  state.applied = applied;
  state.held = pairs.maker.map(
    (maker, pair) => isApplied(maker) && !isApplied(pairs.breaker[pair]),
  );
  state.moved = new Set(
    range(state.held.length).filter((pair) => before && state.held[pair] && !before[pair]),
  );
  for (const side of SIDES) {
    state.partners[side] = stablePairs[side].map((own) => own.filter((pair) => state.held[pair]));
    state.ranks[side] = pairs[`${side}Rank`].filter((_, pair) => state.held[pair]);
  }
  if (limits) fillLimits();
  listeners.forEach((listener) => listener());
}

// Apply a rotation with its predecessors, or undo it with its successors.
function toggle(rotation) {
  const applied = state.applied.slice();
  const bit = 1 - applied[rotation];
  const pending = [rotation];
  for (const next of pending) {
    if (applied[next] === bit) continue;
    applied[next] = bit;
    pending.push(...(bit ? predecessors : successors)[next]);
  }
  show(applied);
}

// It is 0 for a fixed partner who was not listed.
const rankOf = (side, pair) => pairs[`${side}Rank`][pair];
// Which choice a partner is, as the agent counted: 0 for one that they never listed.
const numberOf = (side, pair) => pairs[`${side}Number`]?.[pair] ?? rankOf(side, pair);
const ranks = (side) => state.ranks[side];
// The rank that a newcomer must beat to take a pair's place.
const stakeOf = (side, pair) => (fixed.has(pair) ? 0 : rankOf(side, pair));

// The worst of a full agent's stakes: 0 with no places but fixed ones, and null while one is free.
function cutoff(side, agent) {
  const held = state.partners[side][agent];
  return held.length < data[side].capacity[agent]
    ? null
    : largest(held.map((pair) => stakeOf(side, pair)));
}

// A row for each pair, and for each left agent who has none.
function matchingRows() {
  return state.partners.left.flatMap((held, agent) =>
    (held.length ? held : [null]).map((pair) => ({ agent, pair })),
  );
}
