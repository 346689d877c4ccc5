// Step 3's "what if": other numbers of places and minimums, and who would move.

import {
  button,
  capital,
  figure,
  html,
  PAGE,
  pagedTable,
  searchable,
} from "../../report/assets/widgets.js";
import { buttons, folded, noun, nouns, part, quiet, rowsTable, some } from "./pieces.js";
import { act, request, state } from "./server.js";

/** @import {Choice, Numbers} from "./types.js" */
/** @typedef {[string, number, number]} Place */

const UNAPPLIED =
  "You changed some numbers of places. Apply them first, or go back to the files’ numbers.";

/** @param {Numbers} numbers */
const inOrder = (numbers) =>
  JSON.stringify(Object.values(numbers).map((each) => Object.entries(each).sort()));

/** @param {() => Choice} choice */
export function whatIf(choice) {
  const edits = structuredClone(choice().changes);
  const list = html("div");
  const search = html("input", {
    type: "search",
    "aria-label": `Find among the ${nouns(1)}`,
    placeholder: "Find a name",
  });
  const mark = () => {
    editor.dataset.unapplied = inOrder(edits) === inOrder(choice().changes) ? "" : UNAPPLIED;
  };
  /** @param {keyof Numbers} role @param {string} words @param {string} name @param {number} given */
  const numberInput = (role, words, name, given) => {
    const value = Object.hasOwn(edits[role], name) ? edits[role][name] : given;
    const input = html("input", {
      type: "number",
      min: 0,
      required: "",
      value,
      "aria-label": `${words} ${name}`,
    });
    input.oninput = () => {
      const { [name]: _, ...others } = edits[role];
      edits[role] =
        input.valueAsNumber === given ? others : { ...others, [name]: input.valueAsNumber };
      mark();
    };
    return html(
      "span",
      {},
      input,
      value === given ? "" : html("span", { class: "quiet" }, ` was ${figure(given)}`),
    );
  };
  const show = pagedTable(
    list,
    [capital(noun(1)), "Places", "Fewest to run"],
    (/** @type {Place} */ [name, most, least]) => ({
      cells: [
        name,
        numberInput("capacities", "Places at", name, most),
        numberInput("minimums", "Fewest to run", name, least),
      ],
    }),
  );
  /** @type {Place[]} */
  let places = [];
  /** @param {boolean} restart */
  const filter = (restart) =>
    show(
      places.filter(([name]) => searchable(name).includes(searchable(search.value))),
      restart,
    );
  search.oninput = () => filter(true);
  request("places").then((found) => {
    places = found ?? [];
    search.hidden = places.length <= PAGE;
    filter(true);
  });
  /** @param {Event} [event] */
  const apply = (event) => {
    event?.preventDefault();
    filter(false);
    act("change", edits).then(mark);
  };
  const reset = () => {
    Object.assign(edits, { capacities: {}, minimums: {} });
    apply();
  };
  const send = html("button", { type: "submit" }, "Apply, and see who moves");
  const editor = html(
    "form",
    { class: "changes", onsubmit: apply },
    search,
    list,
    buttons(send, button("Back to the files’ numbers", reset)),
  );
  const moves = part(
    () => [choice().moves, state.error],
    () => movesTable(choice()),
  );
  const box = folded(
    html("strong", {}, "What if the numbers of places were different?"),
    html("div", { class: "pair" }, editor, moves),
  );
  box.open = Object.values(edits).some((numbers) => Object.keys(numbers).length);
  return Object.assign(html("section", {}, box), { refresh: moves.refresh });
}

/** @param {Choice} choice */
function movesTable({ moves }) {
  if (state.error) return html("p", { class: "wrong" }, state.error);
  if (!moves) return [];
  return [
    html("h2", { role: "status" }, `${moves.count ? some(moves.count, 0) : "Nobody"} would move`),
    quiet("The results will use your new numbers."),
    rowsTable("moves", [capital(noun(0)), "From", "To"], moves),
  ];
}
