// Supervisors' loads, caps on groups and minimums, in the matching that is shown.

const { limits } = data;

// How many pairs each limit holds, and the worst rank among those that are not fixed.
function fillLimits() {
  state.load = limits.parent.map(() => 0);
  state.worst = limits.parent.map(() => 0);
  state.held.forEach((isHeld, pair) => {
    for (let limit = isHeld ? limits.ofPair[pair] : -1; limit >= 0; limit = limits.parent[limit]) {
      state.load[limit] += 1;
      state.worst[limit] = Math.max(state.worst[limit], stakeOf("right", pair));
    }
  });
}

const isClosed = (right) => Boolean(limits?.closed[right]);
const supervisorOf = (right) => limits?.parent[right] ?? -1;

// One that does not run has none, and a project has no more than its supervisor could take.
function freePlaces(right) {
  if (absent.right.has(right)) return 0;
  const own = isClosed(right) ? 0 : data.right.capacity[right] - state.partners.right[right].length;
  const around = supervisorOf(right);
  return around < 0 ? own : Math.min(own, limits.capacity[around] - state.load[around]);
}

// Whom a right agent's ranks count: with a supervisor, more than its own applicants.
function among(right) {
  const around = supervisorOf(right);
  const place = around < 0 ? "it" : `${limits.name[around]}’s ${data.right.words.kinds}`;
  return `among the ${figure(data.right.listed[right])} considered for ${place}`;
}

// Why a left agent is not with a right agent that it would rather have; null if that is just full.
function ruleVerdict(left, right, innermost, rank) {
  const [person, place] = SIDES.map((side) => data[side].words.kind);
  if (isClosed(right)) return `The ${place} ${limits.closed[right]}.`;
  let limit = innermost;
  while (limit >= 0 && state.load[limit] < limits.capacity[limit]) limit = limits.parent[limit];
  if (limit === right) return null;
  const opening = `The ${place} ${cutoff("right", right) === null ? "had room, but" : "was full, and"}`;
  const [own] = state.partners.left[left];
  if (limit < 0 || limits.parent[pairs.right[own]] === limit)
    return `${opening} the ${person} is needed for a minimum where they are.`;
  const [name, most] = [limits.name[limit], figure(limits.capacity[limit])];
  const what =
    limits.kind[limit] === "load"
      ? `${opening} ${name} had reached their limit of ${most}`
      : `${opening} had reached its cap of ${most} from the group ${name}`;
  if (!limits.capacity[limit]) return `${what}.`;
  if (!state.worst[limit]) return `${what}, all in fixed pairs.`;
  return rank === state.worst[limit]
    ? `${what}; a tie was lost at rank ${rank} ${among(right)}.`
    : `${what}, up to rank ${state.worst[limit]}; the ${person} ranks ${rank} ${among(right)}.`;
}

function setUpLoads() {
  const supervisors = range(limits.kind.length).filter((limit) => limits.kind[limit] === "load");
  const update = pagedTable(byId("loads"), ["Supervisor", "#Most", "#Holds"], (limit) => ({
    cells: [
      limits.name[limit],
      limits.capacity[limit] < data.left.names.length ? limits.capacity[limit] : "–",
      state.load[limit],
    ],
  }));
  listeners.push(() => update(supervisors));
}
