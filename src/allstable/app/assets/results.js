// Step 4: the allocation, what has been changed in it, and the ways to look at it.

import {
  button,
  byId,
  capital,
  figure,
  html,
  pagedTable,
  redraw,
} from "../../report/assets/widgets.js";
import { downloadsCard } from "./downloads.js";
import { filePicker } from "./files.js";
import { lettersView } from "./letters.js";
import { personDialog, propose } from "./moving.js";
import {
  bullets,
  buttons,
  card,
  caveat,
  figures,
  folded,
  noun,
  nouns,
  paragraph,
  quiet,
} from "./pieces.js";
import { placesView } from "./places.js";
import { act, facts, request, state } from "./server.js";
import { set, settings } from "./settings.js";
import { Agents, Shown } from "./shown.js";

/** @import {Cast} from "./types.js" */
/** @typedef {{node: HTMLElement, show: (shown: Shown, found: boolean[][], restart: boolean) => number}} View */

/** @type {{reading?: number, cast: Cast, sides: Agents[]} | undefined} */
let known;

/** @param {string} name */
async function load(name) {
  const reading = state.reading?.number;
  const ask = (/** @type {string} */ what) =>
    request(`allocation/${name}/${what}`, { body: {}, doing: "Allocating" });
  const result = await ask("allocation");
  if (result && (!known || known.reading !== reading)) {
    /** @type {Cast | null} */
    const cast = await ask("cast");
    known = cast ? { reading, cast, sides: cast.sides.map((side) => new Agents(side)) } : undefined;
  }
  return result && known ? new Shown(name, known.sides, known.cast, result) : null;
}

export function resultsStep() {
  const [top, downloads, browsing] = [html("div"), html("div"), browser()];
  const node = html("div", {}, top, downloads, browsing.node);
  let wanted = "";
  browsing.node.hidden = true;
  async function refresh() {
    const name = state.allocation?.name ?? "";
    if (name === wanted) return;
    [wanted, node.inert] = [name, true];
    const shown = await load(name);
    if (name !== wanted) return;
    [node.inert, browsing.node.hidden] = [false, !shown];
    if (!shown) {
      wanted = "";
      downloads.replaceChildren();
      return top.replaceChildren(
        paragraph("The allocation was not finished. ", button("Try again", refresh)),
      );
    }
    top.replaceChildren(outcome(shown), ...changes(shown));
    downloads.replaceChildren(downloadsCard(shown));
    browsing.show(shown);
    if (document.activeElement === document.body) byId("undo")?.focus({ preventScroll: true });
  }
  return [Object.assign(node, { refresh })];
}

/** @param {Shown} shown */
function outcome(shown) {
  const { result, unplaced } = shown;
  const account = result.account.flatMap(([topic, words]) => [
    html("dt", {}, topic),
    html("dd", {}, words),
  ]);
  const canFill = unplaced.length && result.places.some(([, , free]) => free);
  const fill = button("Give the free places to those without one", () =>
    propose(shown, "fill", {}),
  );
  const isFirst = !state.isPublished;
  const later = [
    quiet(
      "If anything has changed in your files, drop the newer ones on this page. You can also withdraw, cancel and move below.",
    ),
    buttons(filePicker("Add newer files", "")),
  ];
  return card(
    isFirst
      ? `${state.allocation?.title}${state.edits.length ? ", with your changes" : ""}`
      : state.edits.length || facts().differences
        ? "With the late changes"
        : "As published",
    figures(result.figures, "large"),
    result.caveats.map(caveat),
    canFill ? paragraph(fill) : [],
    folded("How it was decided", html("dl", { class: "account" }, account)),
    isFirst || facts().isGroup || facts().differences ? [] : later,
  );
}

/** @param {Shown} shown */
function changes(shown) {
  const { changes: rows, changesInWords } = shown.result;
  if (!rows && !state.edits.length) return [];
  const list = html("div", { id: "changes" });
  const [lefts, rights] = shown.sides.map((agents) => {
    const turns = new Map(rows?.length ? agents.side.names.map((name, at) => [name, at]) : []);
    return (/** @type {string | null} */ name) => {
      const at = turns.get(name ?? "");
      return at === undefined ? (name ?? "No place") : agents.name(at);
    };
  });
  const toRow = (/** @type {(string | null)[]} */ [name, before, after]) => ({
    cells: [lefts(name), rights(before), rights(after)],
  });
  if (rows?.length) pagedTable(list, [capital(noun(0)), "Before", "After"], toRow)(rows);
  const undo = button("Undo the last", () => act("take_back", { allocation: shown.name }), {
    id: "undo",
  });
  const isOwn = state.edits.length || facts().differences;
  const isUp = state.allocation?.moves === "up";
  const other = button(
    isUp ? "What if nobody else moved up?" : "What if others could move up?",
    () => propose(shown, "moves", {}, isUp ? "none" : "up"),
  );
  const title = !rows ? "Your changes" : isOwn ? "Who moves" : "Who moved in this round";
  return [
    card(
      title,
      state.edits.length ? bullets(state.edits) : [],
      buttons(state.edits.length ? undo : [], isOwn ? other : []),
      paragraph(changesInWords),
      list,
    ),
  ];
}

// The search, and the view that it narrows.
function browser() {
  /** @type {Record<string, [string, View]>} */
  const views = {
    ...(!facts().isGroup && { places: [capital(nouns(1)), placesView()] }),
    people: [capital(nouns(0)), peopleView()],
    letters: ["Letters", lettersView()],
  };
  const words = "Search any column. A comma means “or”";
  const search = html("input", {
    type: "search",
    id: "search",
    "aria-label": words,
    placeholder: words,
    value: settings.query,
  });
  const [tabs, count, body] = [
    buttons(),
    html("span", { class: "quiet", role: "status", id: "found" }),
    html("div"),
  ];
  const node = card("Who goes where", search, html("div", { class: "heading" }, tabs, count), body);
  /** @type {Shown | undefined} */
  let shown;
  /** @param {boolean} restart */
  function draw(restart) {
    if (!shown) return;
    const current = settings.view in views ? settings.view : "people";
    const each = Object.entries(views).map(([view, [title]]) =>
      button(title, () => set({ view }), { "aria-pressed": view === current }),
    );
    redraw(tabs, each);
    const [, view] = views[current];
    if (body.firstChild !== view.node) body.replaceChildren(view.node);
    const found = view.show(shown, shown.matches(settings.query), restart);
    count.textContent = settings.query.trim() ? `${figure(found)} found` : "";
  }
  search.oninput = () => set({ query: search.value });
  const listener = () =>
    node.isConnected ? draw(true) : document.removeEventListener("settings", listener);
  document.addEventListener("settings", listener);
  /** @param {Shown} next */
  const show = (next) => {
    shown = next;
    draw(false);
  };
  return { node, show };
}

/** @returns {View} */
function peopleView() {
  const node = html("div", { id: "allocation", class: "detailed" });
  /** @type {Shown} */
  let shown;
  /** @param {number} agent */
  const toRow = (agent) => {
    const [own, name] = [shown.held[0][agent], shown.lefts.name(agent)];
    const places = own.map((pair) => html("div", {}, shown.rights.cell(shown.right[pair])));
    return {
      marked: !own.length && !shown.withdrawn.has(agent),
      cells: [
        html("div", {}, shown.lefts.cell(agent)),
        own.length ? html("div", {}, places) : shown.absence(agent),
        capital(own.map((pair) => shown.note(pair)).join("; ")),
        button("Open", () => personDialog(shown, agent), {
          class: "name",
          "aria-label": `Open ${name}`,
        }),
      ],
    };
  };
  const page = pagedTable(
    node,
    [capital(noun(0)), capital(noun(1)), "Their choice", "More"],
    toRow,
  );
  return {
    node,
    show(next, found, restart) {
      shown = next;
      const agents = shown.among(found, 0);
      page(agents, restart);
      return agents.length;
    },
  };
}
