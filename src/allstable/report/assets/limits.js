// Supervisors' loads, caps on groups and minimums, in the matching that is shown.

const { limits } = data;

// How many pairs each limit holds, and the worst rank among them.
function fillLimits() {
  state.load = limits.parent.map(() => 0);
  state.worst = limits.parent.map(() => 0);
  state.held.forEach((isHeld, pair) => {
    for (let limit = isHeld ? limits.ofPair[pair] : -1; limit >= 0; limit = limits.parent[limit]) {
      state.load[limit] += 1;
      state.worst[limit] = Math.max(state.worst[limit], rankOf("right", pair));
    }
  });
}

const isClosed = (right) => limits?.minimum[right] > 0 && !state.partners.right[right].length;

// Why a left agent is not with a right agent that it would rather have; null if that is just full.
function ruleVerdict(left, right, innermost, rank) {
  if (isClosed(right)) return `Closed: it needs ${figure(limits.minimum[right])}.`;
  let limit = innermost;
  while (limit >= 0 && state.load[limit] < limits.capacity[limit]) limit = limits.parent[limit];
  const [own] = state.partners.left[left];
  if (limit < 0 || limits.parent[pairs.right[own]] === limit) return HELD_BACK;
  if (limit === right) return null;
  const [name, most] = [limits.name[limit], figure(limits.capacity[limit])];
  const what =
    limits.kind[limit] === "load"
      ? `It had room, but ${name} had taken all ${most}`
      : `It had taken its cap of ${most} from the group ${name}`;
  if (!limits.capacity[limit]) return `${what}.`;
  return rank === state.worst[limit]
    ? `${what}; a tie was lost at rank ${rank}.`
    : `${what}, up to rank ${state.worst[limit]}; the ${data.left.words.kind} ranks ${rank}.`;
}

const HELD_BACK = `It had room, but the ${data.left.words.kind} is needed for a minimum where they are.`;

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
