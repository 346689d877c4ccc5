// Changes by hand. Each is tried first, and what follows from it is shown before it is applied.

import { button, capital, figure, html, pagedTable } from "../../report/assets/widgets.js";
import { letterOf } from "./letters.js";
import {
  bullets,
  caveat,
  closeDialog,
  form,
  labelled,
  noun,
  openDialog,
  paragraph,
  primary,
  quiet,
  some,
  tick,
} from "./pieces.js";
import { act, facts, state } from "./server.js";
import { settings } from "./settings.js";

/** @import {Shown} from "./shown.js" */
/** @import {Proposal} from "./types.js" */

const [MOST_FOUND, MOST_COMPLAINTS] = [6, 8];

/** @param {Shown} shown @param {string} kind @param {object} values */
export async function propose(shown, kind, values, moves = state.allocation?.moves) {
  /** @type {Proposal | null} */
  const found = await shown.ask("propose", { kind, values, moves });
  if (!found) return;
  const list = html("div", { id: "consequences" });
  const toRow = (/** @type {[number, string, string]} */ [agent, ...places]) => ({
    cells: [shown.lefts.name(agent), ...places],
  });
  if (found.count) pagedTable(list, [capital(noun(0)), "From", "To"], toRow)(found.rows);
  const apply = primary("Apply", () => {
    closeDialog();
    act("apply", { allocation: shown.name, proposal: found.name });
  });
  const again = (/** @type {boolean} */ isOn) => propose(shown, kind, values, isOn ? "up" : "none");
  const up = tick(
    "moves",
    "A place that comes free goes down its waiting list",
    moves === "up",
    again,
  );
  const count = paragraph(`${found.count ? some(found.count, 0) : "Nobody"} would move.`);
  openDialog(
    found.says,
    [count, list, found.caveats.map(caveat), complaints(shown, found), kind === "moves" ? [] : up],
    [apply],
  );
  apply.focus();
}

/** @param {Shown} shown @param {Proposal} found */
function complaints(shown, { complaints: pairs }) {
  if (!pairs.length) return [paragraph("It gives nobody a new cause to complain.")];
  const each = pairs
    .slice(0, MOST_COMPLAINTS)
    .map(([agent, place]) => `${shown.lefts.name(agent)}, about ${place}`);
  const more = pairs.length > each.length ? [`and ${figure(pairs.length - each.length)} more`] : [];
  return [caveat("These could then fairly complain:"), bullets([...each, ...more])];
}

/** Their letter, and all that can be done with them by keyboard. @param {Shown} shown @param {number} agent */
export async function personDialog(shown, agent) {
  const letter = html("div", {}, quiet("Writing their letter…"));
  const about = [quiet(shown.lefts.details(agent, true).join(" · ")), letter];
  const readLetter = async () => {
    const [own] =
      (await shown.ask("letters", { side: 0, ranks: settings.ranks, agents: [agent] })) ?? [];
    letter.replaceChildren(own ? html("blockquote", {}, letterOf(own)) : "");
  };
  const isAbsent = shown.withdrawn.has(agent);
  const withdraw = button(isAbsent ? "Take back the withdrawal" : "Withdraw", () =>
    propose(shown, "withdraw", { agent, absent: !isAbsent }),
  );
  const isMovable = !facts().isGroup && !isAbsent;
  const listed = isMovable ? await shown.ask("choices", { agent }) : [];
  if (!listed) return;
  openDialog(
    shown.lefts.name(agent),
    [about, isMovable ? destinations(shown, agent, listed) : []],
    facts().isGroup ? [] : [withdraw],
  );
  readLetter();
}

/** Their own choices, or whatever is typed. @param {Shown} shown @param {number} agent @param {number[]} listed */
function destinations(shown, agent, listed) {
  const own = shown.held[0][agent].map((pair) => shown.right[pair]);
  /** @param {number} place */
  const move = (place) => {
    const [held, [most]] = [shown.held[1][place].length, shown.result.places[place]];
    const fullness = html(
      "small",
      {},
      shown.cancelled.has(place) ? "Cancelled" : `${figure(held)} of ${figure(most)}`,
    );
    return button([`Move to ${shown.rights.name(place)} `, fullness], () =>
      propose(shown, "move", { agent, place }),
    );
  };
  /** @param {number} other */
  const swap = (other) => {
    const place = html("small", {}, shown.rights.name(shown.right[shown.held[0][other][0]]));
    return button([`Swap with ${shown.lefts.name(other)} `, place], () =>
      propose(shown, "swap", { agent, other }),
    );
  };
  const words = `Type any ${noun(1)}, or someone to swap with`;
  const search = html("input", { type: "search", "aria-label": words, placeholder: words });
  const list = html("div", { class: "answers short" });
  const draw = () => {
    const query = search.value.trim();
    const found = query ? shown.matches(query) : [[], []];
    const places = (
      query ? shown.rights.all.filter((at) => found[1][at]).slice(0, MOST_FOUND) : listed
    ).filter((place) => !own.includes(place));
    const isElsewhere = (/** @type {number} */ other) =>
      shown.held[0][other].some((pair) => !own.includes(shown.right[pair]));
    const others = query && own.length ? shown.among(found, 0).filter(isElsewhere) : [];
    list.replaceChildren(...places.map(move), ...others.slice(0, MOST_FOUND).map(swap));
  };
  search.oninput = draw;
  draw();
  return [html("h3", {}, "Move or swap"), search, list];
}

/** @param {Shown} shown @param {number} place */
export function placesDialog(shown, place) {
  const input = html("input", {
    type: "number",
    min: 0,
    required: "",
    value: shown.result.places[place][0],
  });
  const send = () => propose(shown, "places", { place, number: input.valueAsNumber });
  openDialog(shown.rights.name(place), [form(send, "See what follows", labelled("Places", input))]);
  input.select();
}
