// One agent: their list, their stable partners, and why they got no better.

let refreshAgent = () => {};

const nameButton = (side, agent) =>
  button(data[side].names[agent], () => openAgent(side, agent), { class: "name" });

function setUpSearch() {
  const agents = SIDES.flatMap((side) =>
    data[side].names.map((name, agent) => ({ side, agent, name, key: searchable(name) })),
  );
  byId("search").oninput = ({ target }) => {
    const wanted = searchable(target.value);
    const found = agents
      .filter(({ key }) => wanted && key.includes(wanted))
      .sort((a, b) => a.key.length - b.key.length);
    const choices = found
      .slice(0, 8)
      .map(({ side, agent, name }) =>
        button(`${name} (${sideLabel(side)})`, () => selectAgent(side, agent)),
      );
    byId("found").replaceChildren(
      ...(wanted && !found.length ? ["Nobody has that name."] : choices),
    );
    if (found.length) selectAgent(found[0].side, found[0].agent);
  };
  listeners.push(() => refreshAgent());
  if (data.left.names.length) selectAgent("left", 0);
}

function openAgent(side, agent) {
  selectAgent(side, agent);
  byId("agent").focus();
}

function selectAgent(side, agent) {
  const [own, other] = [data[side], opposite(side)];
  const stable = new Map(stablePairs[side][agent].map((pair) => [pairs[other][pair], pair]));
  const drawn = new Map();
  data.lotteries?.[side].forEach(
    (who, i) => who === agent && drawn.set(data.lotteries[other][i], data.lotteries.chance[i]),
  );
  const rankAt = (entry) => own.rank?.[entry] ?? entry - own.start[agent] + 1;
  const numberAt = (entry) => own.number?.[entry] ?? rankAt(entry);

  const [outcome, partners, list] = [html("p"), html("p"), html("div")];
  const titles = [
    own.hasChoices ? "#Choice" : "#Rank",
    capital(sideLabel(other)),
    "In this matching",
    ...(data.lotteries ? ["#Over lotteries"] : []),
  ];
  const update = pagedTable(list, titles, (entry) => {
    const choice = own.choice[entry];
    const marked = Boolean(state.held[stable.get(choice)]);
    const words = marked
      ? `Matched${fixed.has(stable.get(choice)) ? ", as a fixed pair" : ""}.`
      : verdict(side, agent, entry, rankAt(entry), stable.has(choice));
    const chance = data.lotteries ? [drawn.has(choice) ? percent(drawn.get(choice)) : "–"] : [];
    const place = own.hasChoices ? numberAt(entry) || "not listed" : rankAt(entry);
    return { marked, cells: [place, nameButton(other, choice), words, ...chance] };
  });
  const entries = range(own.start[agent + 1] - own.start[agent]).map((i) => own.start[agent] + i);
  const struck = own.struck[agent]?.map(([number, name]) => `${name} (choice ${number})`);
  const takenOff = `Taken off the list, as no ${data[other].words.kind} has that name`;
  const notes = [
    ...(side === "right" ? data.rightRanks : []),
    entries.length < own.listed[agent] &&
      `The list that was matched on has ${counted(own.listed[agent], "name")}.`,
    fixed.size && "Cut-offs leave fixed pairs aside.",
    data.ties && "What is said of other stable matchings holds for this tie-breaking only.",
    data.searched && `Ties were settled ${data.ties}, so the better ticket need not have won.`,
    data.lotteries &&
      !absent[side].has(agent) &&
      `Estimated from ${figure(data.lotteries.count)} lotteries, with a standard error of at most` +
        ` ${(50 / Math.sqrt(data.lotteries.count)).toFixed(1)} points: unmatched in ${percent(data.lotteries.unmatched[side][agent])}.`,
  ];
  const heading = html("h3", {}, `${own.names[agent]} (${sideLabel(side)})`);
  byId("agent").replaceChildren(
    heading,
    outcome,
    ...(struck ? [html("p", {}, `${takenOff}: ${struck.join(", ")}.`)] : []),
    partners,
    list,
    html("p", { class: "quiet" }, notes.filter(Boolean).join(" ")),
  );
  if (data.rotations && stable.size) {
    const share = (pair) => (pairs.chance ? ` (${percent(pairs.chance[pair])})` : "");
    const intro = `Partners in the ${data.held.many}${pairs.chance ? ", with their shares" : ""}`;
    partners.textContent = `${intro}: ${namesOf(side, [...stable.values()], share)}.`;
  }
  refreshAgent = () => {
    const held = state.partners[side][agent];
    const how = (pair) => ` (${placeOf(side, pair)}${fixed.has(pair) ? ", fixed" : ""})`;
    outcome.textContent = held.length
      ? `Matched with ${namesOf(side, held, how)}.`
      : withNobody(side, agent);
    update(entries);
  };
  refreshAgent();
}

function withNobody(side, agent) {
  if (absent[side].has(agent)) return `${capital(ABSENT[side])}.`;
  if (side === "left" || !limits) return `Unmatched, here and in every ${data.held.one}.`;
  return isClosed(agent) ? `It ${limits.closed[agent]}.` : "Unmatched.";
}

function placeOf(side, pair) {
  if (!data[side].hasChoices && rankOf(side, pair)) return `rank ${rankOf(side, pair)}`;
  return numberOf(side, pair) ? `choice ${numberOf(side, pair)}` : "not listed";
}

function namesOf(side, own, suffix) {
  const turn = (pair) => rankOf(side, pair) || Number.MAX_SAFE_INTEGER;
  const best = own
    .slice()
    .sort((a, b) => turn(a) - turn(b))
    .slice(0, 40);
  const names = best.map(
    (pair) => data[opposite(side)].names[pairs[opposite(side)][pair]] + suffix(pair),
  );
  return (
    names.join(", ") +
    (own.length > best.length ? ` and ${figure(own.length - best.length)} more` : "")
  );
}

// `theirRank` is 0 where the choice does not list the agent, or the pair is ruled out.
function verdict(side, agent, entry, rank, isStable) {
  const { ruledOut } = data[side];
  if (ruledOut?.which[entry]) return ruledOut.sentences[ruledOut.which[entry]];
  const [choice, theirRank] = [data[side].choice[entry], data[side].theirRank[entry]];
  const [own, theirs] = [cutoff(side, agent), cutoff(opposite(side), choice)];
  if (own !== null && rank >= own) return "";
  if (!theirRank) return "It did not list them.";
  if (theirs === 0)
    return data[opposite(side)].capacity[choice]
      ? "Fixed pairs take all its places."
      : "It has no places.";
  const limit = data[side].limit?.[entry];
  const byRule =
    limits &&
    (side === "left"
      ? ruleVerdict(agent, choice, limit, theirRank)
      : (theirs === null || theirRank < theirs) && ruleVerdict(choice, agent, limit, rank));
  const scope = side === "left" ? ` ${among(choice)}` : "";
  const why =
    byRule ||
    (theirRank === theirs
      ? `Full; lost a tie at its cut-off, rank ${theirs}${scope}.`
      : `Full up to its rank ${theirs}; it ranks them ${theirRank}${scope}.`);
  return isStable ? `${why} Another stable matching gives it.` : why;
}
