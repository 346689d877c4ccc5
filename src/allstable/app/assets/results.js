// Step 4: the allocation, each person's "why?", and the files to take away.

const DOWNLOADS = {
  "allocation.xlsx": ["Workbook", "Who goes where, the free places, and how it was decided."],
  "explanations.xlsx": ["Explanations", "A row addressed to each person, for a mail merge."],
  "report.html": ["Report", "A page for a committee. It holds everyone’s choices."],
  "record.zip": ["Record", "Your files and settings. Keep it: it gives this result again."],
  "allocation.csv": ["Plain CSV", "The pairs alone, for another program."],
};

function resultsStep() {
  let wanted = null;
  const download = ([name, [title, words]], index) => {
    const get = () =>
      state.written.includes(name) ? save(name) : ((wanted = name), act("write", { name }));
    return html("div", {}, button(title, get, index ? {} : { class: "primary" }), quiet(words));
  };
  const downloads = card(
    "Download",
    html("div", { class: "tiles downloads" }, Object.entries(DOWNLOADS).map(download)),
  );
  downloads.refresh = () => {
    downloads.hidden = !state.hasResults;
    if (!state.written.includes(wanted)) return;
    save(wanted);
    wanted = null;
  };
  return [
    outcome(state.options[state.picked]),
    part(
      () => [state.hasResults, state.error, !state.progress],
      () => unfinished(!state.hasResults),
    ),
    downloads,
    part(
      () => state.hasResults,
      () => (state.hasResults ? allocation() : []),
    ),
  ];
}

function outcome(option) {
  const notes = [
    state.facts.hasTies && option.ties !== "order" && `Seed ${state.seed}.`,
    option.search && !option.search.proved && "This is the best found, and is not proved the best.",
    hasChanges() && "It uses the numbers of places that you changed, and not those in your files.",
  ].filter(Boolean);
  return card(
    titleOf(option),
    figures(headline(option), "large"),
    notes.length ? paragraph(notes.join(" ")) : [],
    option.closed ? html("p", { class: "caveat" }, `Not running: ${option.closed}`) : [],
  );
}

function allocation() {
  const [list, filters, count] = [
    html("div", { id: "allocation" }),
    html("div", { class: "buttons" }),
    html("span", { class: "quiet", role: "status" }),
  ];
  const words = `Find any ${noun(0)} or ${noun(1)}`;
  const search = html("input", {
    type: "search",
    id: "search",
    "aria-label": words,
    placeholder: words,
  });
  const why = async (agent, name) => {
    const text = await view("why", { agent });
    if (text)
      openDialog(
        name,
        html("blockquote", {}, paragraph(text)),
        quiet("These are the words of their row in the explanations."),
      );
  };
  const titles = [capital(noun(0)), capital(noun(1)), "Their choice", "Reason"];
  const show = pagedTable(list, titles, ({ agent, name, partners, choices }) => ({
    marked: !partners.length,
    cells: [
      name,
      partners.join("; ") || "Not placed",
      capital(choices.map((choice) => whichChoice(choice)).join("; ")),
      button("Why?", () => why(agent, name), { class: "name", "aria-label": `Why? ${name}` }),
    ],
  }));
  let [rows, onlyUnplaced] = [[], false];
  function refresh() {
    const [wanted, unplaced] = [
      searchable(search.value),
      rows.filter(({ partners }) => !partners.length),
    ];
    const found = (onlyUnplaced ? unplaced : rows).filter(
      (row) =>
        !wanted ||
        (row.key ??= searchable([row.name, ...row.partners].join("\n"))).includes(wanted),
    );
    const filter = (title, only) =>
      button(title, () => ((onlyUnplaced = only), refresh()), {
        "aria-pressed": only === onlyUnplaced,
      });
    const both = [
      filter(`All (${figure(rows.length)})`, false),
      filter(`Not placed (${figure(unplaced.length)})`, true),
    ];
    count.textContent = wanted ? `${figure(found.length)} found` : "";
    redraw(filters, unplaced.length ? both : []);
    show(found, true);
  }
  search.oninput = refresh;
  view("allocation").then((found) => {
    rows = (found ?? []).map(([name, partners, choices], agent) => ({
      agent,
      name,
      partners,
      choices,
    }));
    refresh();
  });
  return card("Who goes where", search, html("div", { class: "heading" }, filters, count), list);
}
