// Step 3's "what if": other numbers of places and minimums, and who would move.

function changesCard() {
  const edits = structuredClone(state.changes);
  const [list, search] = [
    html("div"),
    html("input", {
      type: "search",
      "aria-label": `Find among the ${nouns(1)}`,
      placeholder: "Find a name",
    }),
  ];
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
    ([name, most, least]) => ({
      cells: [
        name,
        numberInput("capacities", "Places at", name, most),
        numberInput("minimums", "Fewest to run", name, least),
      ],
    }),
  );
  let places = [];
  const filter = (restart) =>
    show(
      places.filter(([name]) => searchable(name).includes(searchable(search.value))),
      restart,
    );
  search.oninput = () => filter(true);
  view("places").then(
    (found) => ((places = found ?? []), (search.hidden = places.length <= PAGE), filter(true)),
  );
  const apply = () => (filter(false), act("change", edits));
  const reset = () => (Object.assign(edits, { capacities: {}, minimums: {} }), apply());
  const editor = html(
    "form",
    { class: "changes pending", onsubmit: (event) => (event.preventDefault(), apply()) },
    search,
    list,
    html(
      "div",
      { class: "buttons" },
      html("button", { type: "submit" }, "Apply, and see who moves"),
      button("Back to the files’ numbers", reset),
    ),
  );
  editor.unapplied = () =>
    JSON.stringify(Object.values(edits).map(sortedEntries)) !==
      JSON.stringify(Object.values(state.changes).map(sortedEntries)) &&
    "You changed some numbers of places. Apply them first, or go back to the files’ numbers.";
  const moves = part(() => [state.options[state.picked]?.moves, state.error], movesTable);
  const title = html(
    "summary",
    {},
    html("strong", {}, "What if the numbers of places were different?"),
  );
  const box = html(
    "details",
    hasChanges() ? { open: "" } : {},
    title,
    html("div", { class: "pair" }, editor, moves),
  );
  return [Object.assign(html("section", {}, box), { refresh: moves.refresh })];
}

const sortedEntries = (numbers) => Object.entries(numbers).sort();
const hasChanges = () =>
  Object.values(state.changes).some((numbers) => Object.keys(numbers).length);
const placeInWords = (held) =>
  held.map(([choice, name]) => `${name} (${whichChoice(choice, " choice")})`).join("; ") ||
  "Not placed";

function movesTable() {
  const moves = state.options[state.picked]?.moves;
  if (state.error) return html("p", { class: "wrong" }, state.error);
  if (!moves) return [];
  const [title, list] = [
    `${moves.count ? some(moves.count, 0) : "Nobody"} would move`,
    html("div", { id: "moves" }),
  ];
  const toRow = ([name, before, after]) => ({
    cells: [name, placeInWords(before), placeInWords(after)],
  });
  if (moves.count) pagedTable(list, [capital(noun(0)), "From", "To"], toRow)(moves.rows);
  const cut =
    moves.count > moves.rows.length ? ` The first ${figure(moves.rows.length)} are listed.` : "";
  return [
    html("h2", { role: "status" }, title),
    quiet(`The results will use your new numbers.${cut}`),
    list,
  ];
}
