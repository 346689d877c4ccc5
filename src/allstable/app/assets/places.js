// Each place with its roster and its waiting list. People are dragged between them.

import { button, capital, figure, html, paged, table } from "../../report/assets/widgets.js";
import { printSheets } from "./letters.js";
import { personDialog, placesDialog, propose } from "./moving.js";
import { buttons, folded, gauge, noun, paragraph, quiet } from "./pieces.js";

/** @import {View} from "./results.js" */
/** @import {Shown} from "./shown.js" */

const [PLACES, MOST_PEOPLE, NOWHERE] = [30, 30, -1];
const alphabet = new Intl.Collator("en", { numeric: true }).compare;

/** @type {Shown} */
let shown;
/** @type {boolean[][]} */
let found;
/** @type {number | null} */
let dragged = null;

/** @returns {View} */
export function placesView() {
  /** @type {number[]} */
  let places = [];
  const list = html("div", { id: "places" });
  const page = paged(list, PLACES, grid);
  const print = button("Print these rosters", () =>
    printSheets(places.length, async () =>
      places.filter((each) => shown.held[1][each]?.length).map(rosterSheet),
    ),
  );
  const advice = quiet(
    "Drag someone onto a place to move them, or onto someone else to swap. Or press their name. You see what follows before anything changes.",
  );
  return {
    node: html("div", {}, html("div", { class: "heading" }, advice, print), list),
    show(next, matches, restart) {
      [shown, found] = [next, matches];
      places = shown.among(found, 1);
      const hasOthers = [...shown.unplaced, ...shown.withdrawn].some((agent) => found[0][agent]);
      page(hasOthers ? [NOWHERE, ...places] : places, restart);
      return places.length + Number(hasOthers);
    },
  };
}

/** @param {number[]} places */
function grid(places) {
  const real = places.filter((place) => place !== NOWHERE);
  const lines = real.map(() => html("div"));
  const asked = shown;
  asked
    .ask("waiting", { places: real })
    .then((/** @type {[number, number[]][] | null} */ lists) => {
      for (const [at, [count, first]] of lists?.entries() ?? [])
        if (count) lines[at].append(waitingList(asked, count, first));
    });
  return html(
    "div",
    { class: "places" },
    places.map((place) =>
      place === NOWHERE ? nowhere() : placeCard(place, lines[real.indexOf(place)]),
    ),
  );
}

/** Its names are only drawn once it is opened. @param {Shown} asked @param {number} count @param {number[]} first */
function waitingList(asked, count, first) {
  const box = folded(`${figure(count)} waiting`);
  const draw = () =>
    box.append(
      html(
        "ol",
        {},
        first.map((agent) => html("li", {}, asked.lefts.name(agent))),
      ),
    );
  box.addEventListener("toggle", draw, { once: true });
  return box;
}

function nowhere() {
  const others = [...shown.unplaced, ...shown.withdrawn].filter((agent) => found[0][agent]);
  const title = html("h3", {}, `Without a place: ${figure(shown.unplaced.length)}`);
  return html(
    "div",
    { class: "place none" },
    title,
    roster(
      others.map((agent) => [agent, shown.withdrawn.has(agent) ? "withdrawn" : ""]),
      NOWHERE,
    ),
  );
}

/** @param {number} place @param {HTMLElement} waiting */
function placeCard(place, waiting) {
  const [own, [most, least, free]] = [shown.held[1][place], shown.result.places[place]];
  const [name, isCancelled] = [shown.rights.name(place), shown.cancelled.has(place)];
  const isIdle = own.length < most && !free;
  const fullness = isCancelled
    ? "Cancelled"
    : least && !own.length && isIdle
      ? `Not running: it needs ${figure(least)}`
      : `${figure(own.length)} of ${figure(most)}${own.length < least ? `, under its minimum of ${figure(least)}` : ""}${isIdle ? "; its supervisor is full" : ""}`;
  const cancel = isCancelled ? "Reopen" : "Cancel";
  const node = html(
    "div",
    { class: "place", role: "group", "aria-label": name },
    html("h3", {}, shown.rights.cell(place)),
    gauge(own.length, most),
    paragraph(fullness),
    roster(
      own.map((pair) => [shown.left[pair], shown.note(pair)]),
      place,
    ),
    waiting,
    buttons(
      isCancelled
        ? []
        : button("Change places", () => placesDialog(shown, place), {
            class: "name",
            "aria-label": `Change places at ${name}`,
          }),
      button(`${cancel} it`, () => propose(shown, "cancel", { place, absent: !isCancelled }), {
        class: "name",
        "aria-label": `${cancel} it: ${name}`,
      }),
    ),
  );
  return takingDrops(node, place, (agent) => propose(shown, "move", { agent, place }));
}

/** Those who were searched for come first. @param {[number, string][]} people @param {number} place */
function roster(people, place) {
  const isMarked = (/** @type {number} */ agent) =>
    found[0][agent] && !found[1][place] && place !== NOWHERE;
  const names = shown.lefts.side.names;
  people.sort(
    ([a], [b]) =>
      Number(isMarked(b)) - Number(isMarked(a)) ||
      (people.length > 1000 ? a - b : alphabet(names[a], names[b])),
  );
  const list = html("ul");
  const more = button("Show more", () => add(10 * MOST_PEOPLE), { class: "name" });
  /** @param {number} count */
  function add(count) {
    const next = people.slice(list.children.length, list.children.length + count);
    list.append(
      ...next.map(([agent, note]) => html("li", {}, person(agent, note, place, isMarked(agent)))),
    );
    more.hidden = list.children.length === people.length;
  }
  add(MOST_PEOPLE);
  return [list, more];
}

/** Firefox does not drag a button. @param {number} agent @param {string} note @param {number} place @param {boolean} isMarked */
function person(agent, note, place, isMarked) {
  const labels = [
    shown.lefts.name(agent),
    note.replace(" choice", "").replace("not on their list, ", ""),
  ].map((words) => html("span", {}, words));
  const node = html(
    "div",
    { class: `person${isMarked ? " found" : ""}`, role: "button", tabindex: 0, draggable: true },
    labels,
  );
  node.onclick = () => personDialog(shown, agent);
  node.onkeydown = (event) => {
    if (event.key !== "Enter" && event.key !== " ") return;
    event.preventDefault();
    node.click();
  };
  node.ondragstart = (event) => {
    dragged = agent;
    event.dataTransfer?.setData("text/plain", shown.lefts.name(agent));
  };
  node.ondragend = () => {
    dragged = null;
  };
  if (place === NOWHERE) return node;
  return takingDrops(node, place, (other) =>
    shown.held[0][other].length
      ? propose(shown, "swap", { agent: other, other: agent })
      : propose(shown, "move", { agent: other, place }),
  );
}

/** @param {HTMLElement} node @param {number} place @param {(agent: number) => unknown} take */
function takingDrops(node, place, take) {
  node.ondragover = (event) => {
    if (dragged === null || shown.held[0][dragged].some((pair) => shown.right[pair] === place))
      return;
    event.preventDefault();
    event.stopPropagation();
    node.classList.add("over");
  };
  node.ondragleave = () => node.classList.remove("over");
  node.ondrop = (event) => {
    node.classList.remove("over");
    if (dragged === null) return;
    event.preventDefault();
    event.stopPropagation();
    take(dragged);
  };
  return node;
}

/** It has only what may be handed out. @param {number} place */
function rosterSheet(place) {
  const { names, titles, details, shared } = shown.lefts.side;
  const agents = shown.held[1][place].map((pair) => shown.left[pair]);
  agents.sort((a, b) => alphabet(names[a], names[b]));
  const rows = agents.map((agent, at) => ({
    cells: [at + 1, names[agent], ...details[agent].slice(0, shared)],
  }));
  const header = ["#", capital(noun(0)), ...titles.slice(0, shared)];
  return html(
    "article",
    {},
    html("h3", {}, shown.rights.name(place)),
    html("small", {}, shown.rights.details(place).join(" · ")),
    table(header, rows),
  );
}
