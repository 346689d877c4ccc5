// The letters, to read on the page and to print, one to a sheet.

import { button, byId, figure, html, paged, redraw } from "../../report/assets/widgets.js";
import { buttons, folded, labelled, nouns, paragraph } from "./pieces.js";
import { complain, facts } from "./server.js";
import { set, settings } from "./settings.js";

/** @import {View} from "./results.js" */
/** @import {Shown} from "./shown.js" */
/** @import {Letter} from "./types.js" */

const [LETTERS, MOST_PRINTED] = [8, 2000];

/** @param {number} count @param {() => Promise<HTMLElement[]>} sheets */
export async function printSheets(count, sheets) {
  if (count > MOST_PRINTED)
    return complain(
      `That is over ${figure(MOST_PRINTED)} sheets. Search for some of them, or use the downloads.`,
    );
  byId("print").replaceChildren(...(await sheets()));
  window.onafterprint = () => byId("print").replaceChildren();
  if (byId("print").firstChild) window.print();
}

/** @param {Letter} letter */
export const letterOf = ({ text, about }) => [
  paragraph(text),
  html("small", {}, about.map((each) => each.join(": ")).join(" · ")),
];

/** @param {string} text */
const ownWords = (text) => (text ? html("p", { class: "own" }, text) : []);

/** After publishing, whether only those whose place changed are written to. @param {Shown} shown */
export const isForChanged = (shown) => Boolean(shown.result.changes) && settings.changed;

/** @param {Shown} shown @param {number} side @param {number[]} agents */
async function letters(shown, side, agents) {
  /** @type {Letter[] | null} */
  const found = await shown.ask(
    "letters",
    { side, ranks: settings.ranks, agents },
    "Writing the letters",
  );
  const readers = shown.sides[side];
  return (found ?? []).map((letter, at) => {
    const address = html("small", {}, readers.details(agents[at]).join(" · "));
    // A right agent's partners are named in its letter, and their details are on its roster.
    return html(
      "article",
      { class: "letter" },
      ownWords(settings.above),
      html("h3", {}, readers.name(agents[at])),
      address,
      letterOf(side ? { ...letter, about: [] } : letter),
      ownWords(settings.below),
    );
  });
}

/** @returns {View} */
export function lettersView() {
  /** @type {Shown} */
  let shown;
  /** @type {number[]} */
  let readers = [];
  const side = () => (facts().isGroup ? 0 : settings.side);
  const [controls, list] = [buttons(), html("div", { id: "letters" })];
  const page = paged(list, LETTERS, (/** @type {number[]} */ agents) => {
    const node = html("div");
    letters(shown, side(), agents).then((found) => node.append(...found));
    return node;
  });
  /** @param {"above" | "below"} key @param {string} words */
  const field = (key, words) => {
    const text = html("textarea", { rows: 2 }, settings[key]);
    text.onchange = () => set({ [key]: text.value });
    return labelled(words, text);
  };
  const own = folded(
    "Add your own words to the printed letters",
    field("above", "Above, such as a title and the date"),
    field("below", "Below, such as your name"),
  );
  return {
    node: html("div", {}, controls, own, list),
    show(next, found, restart) {
      shown = next;
      const changed = new Set(
        shown.result.changes?.flatMap(([name, ...places]) => (side() ? places : [name])),
      );
      const { names } = shown.sides[side()].side;
      // The search of a place finds its letter, and the letters of those who go there.
      readers = shown
        .among(found, side())
        .filter((at) => !isForChanged(shown) || changed.has(names[at]));
      const tabs = [0, 1].map((each) =>
        button(`To the ${nouns(each)}`, () => set({ side: each }), {
          "aria-pressed": each === side(),
        }),
      );
      const which = `${figure(readers.length)}${isForChanged(shown) ? " that tell of a change" : ""}`;
      const print = button(`Print these ${which}`, () =>
        printSheets(readers.length, () => letters(shown, side(), readers)),
      );
      redraw(controls, facts().isGroup ? [] : tabs, print);
      page(readers, restart);
      return readers.length;
    },
  };
}
