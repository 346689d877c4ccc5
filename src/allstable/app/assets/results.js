// Step 4: the allocation, each person's "why?", and the files to take away.

const [MOST_DETAILS, LONGEST_DETAIL, LONGEST_HEADER] = [3, 60, 24];

function resultsStep() {
  const results = html("div");
  // Another tab may have chosen otherwise.
  const chosen = () =>
    JSON.stringify([state.hasResults, state.picked, state.seed, state.changes, state.facts]);
  let shown;
  results.refresh = async () => {
    if (shown === (shown = chosen())) return results.firstChild?.refresh();
    results.replaceChildren();
    const [asked, found] = [shown, state.hasResults && (await view("allocation"))];
    if (asked !== shown || !found?.rows) return;
    const downloads = downloadsCard(found.downloads);
    results.replaceChildren(downloads, allocation(found, downloads.options), freePlaces(found));
  };
  return [
    part(chosen, () => outcome(state.options[state.picked])),
    part(
      () => [state.hasResults, state.error, !state.progress],
      () => unfinished(!state.hasResults),
    ),
    results,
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

// A download is picked by what the controls show when it is asked for.
function downloadsCard(offered) {
  const columns = offered.map(({ roster_by }) => roster_by).filter(Boolean);
  const remember = () => act("set_output", options());
  const rosters = menu(
    { "": "No column", ...Object.fromEntries(columns.map((title) => [title, title])) },
    state.output.roster_by,
    remember,
  );
  if (!columns.includes(state.output.roster_by)) rosters.value = "";
  const unranked = html("input", { type: "checkbox", onchange: remember });
  unranked.checked = !state.output.ranks;
  const options = () => ({ ranks: !unranked.checked, roster_by: rosters.value || null });
  let wanted = null;
  const download = (kind, title, attributes = {}) => {
    const get = () => {
      const { ranks, roster_by } = options();
      const { name } = offered.find(
        (each) =>
          each.kind === kind &&
          (kind !== "workbook" || each.roster_by === roster_by) &&
          (!SIDE_ROLES.includes(kind) || each.ranks === ranks),
      );
      wanted = { name, options: JSON.stringify(options()) };
      act("write", { name });
    };
    return button(title, get, attributes);
  };
  const tile = (...children) => html("div", {}, ...children);
  const section = card(
    "Download",
    html(
      "div",
      { class: "tiles downloads" },
      tile(
        download("workbook", "Workbook", { class: "primary" }),
        quiet("Who goes where, rosters to hand out, the free places, and how it was decided."),
        columns.length ? labelled("Further rosters by", rosters) : [],
      ),
      tile(
        html(
          "div",
          { class: "buttons" },
          SIDE_ROLES.map((side, at) => download(side, `Letters to ${nouns(at)}`)),
        ),
        quiet("A row addressed to each, for a mail merge."),
        html("label", {}, unranked, "Leave out everyone’s rankings"),
        quiet("From the letters and “Why?” only. Each still reads their own choices."),
      ),
    ),
    html(
      "div",
      { class: "tiles downloads others" },
      tile(
        download("record", "Record"),
        quiet("Your files, your settings and this result. Keep it."),
      ),
      tile(
        download("report", "Report"),
        quiet("A page for a committee. It holds everyone’s choices."),
      ),
      tile(download("csv", "Plain CSV"), quiet("The pairs and their ranks, for another program.")),
    ),
  );
  // If the options changed while a file was being written, it is no longer the one that is meant.
  const refresh = () => {
    if (!state.written.includes(wanted?.name)) return;
    if (wanted.options === JSON.stringify(options())) save(wanted.name);
    else complain("The options changed while the file was being written. Download it again.");
    wanted = null;
  };
  return Object.assign(section, { options, refresh });
}

// For one side: a name with its first few details beneath, and all of them for the search.
function detailed({ titles, identifying, rows }) {
  const byName = new Map(rows);
  const texts = (name) => byName.get(name) ?? [];
  const cut = (text, most) => (text.length > most ? `${text.slice(0, most - 1)}…` : text);
  const cell = (name) => {
    const filled = texts(name).flatMap((text, at) => (text ? [[at, text]] : []));
    const short = filled.slice(0, MOST_DETAILS).map(([at, text], turn) => {
      const header = at < identifying ? "" : `${cut(titles[at], LONGEST_HEADER)}: `;
      return html("span", {}, turn ? " · " : "", header + cut(text, LONGEST_DETAIL));
    });
    const title = filled.map(([at, text]) => `${titles[at]}: ${text}`).join("\n");
    return html("div", {}, name, title ? html("small", { title }, short) : []);
  };
  return { cell, words: (name) => [name, ...texts(name)] };
}

function allocation({ rows: given, details, unplaced: names }, options) {
  const [list, filters, count] = [
    html("div", { id: "allocation", class: "detailed" }),
    html("div", { class: "buttons" }),
    html("span", { class: "quiet", role: "status" }),
  ];
  const [left, right] = details.map(detailed);
  const words = `Find any ${noun(0)} or ${noun(1)}`;
  const search = html("input", {
    type: "search",
    id: "search",
    "aria-label": words,
    placeholder: words,
  });
  const why = async (agent, name) => {
    const text = await view("why", { agent, ranks: options().ranks });
    if (text)
      openDialog(
        name,
        html("blockquote", {}, paragraph(text)),
        quiet("These are the words of their letter."),
      );
  };
  const waiting = new Set(names);
  const withNone = (name) => (waiting.has(name) ? "Not placed" : "Withdrawn");
  const titles = [capital(noun(0)), capital(noun(1)), "Their choice", "Reason"];
  const show = pagedTable(list, titles, ({ agent, name, partners, choices }) => ({
    marked: waiting.has(name),
    cells: [
      left.cell(name),
      partners.length ? html("div", {}, partners.map(right.cell)) : withNone(name),
      capital(choices.map((choice) => whichChoice(choice)).join("; ")),
      button("Why?", () => why(agent, name), { class: "name", "aria-label": `Why? ${name}` }),
    ],
  }));
  const rows = given.map(([name, partners, choices], agent) => ({
    agent,
    name,
    partners,
    choices,
  }));
  const unplaced = rows.filter(({ name }) => waiting.has(name));
  const keyOf = ({ name, partners }) =>
    searchable([...left.words(name), ...partners.flatMap(right.words)].join("\n"));
  let onlyUnplaced = false;
  function refresh() {
    const wanted = searchable(search.value);
    const found = (onlyUnplaced ? unplaced : rows).filter(
      (row) => !wanted || (row.key ??= keyOf(row)).includes(wanted),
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
  refresh();
  return card("Who goes where", search, html("div", { class: "heading" }, filters, count), list);
}

function freePlaces({ free, freeInWords, details }) {
  const [list, { cell }] = [html("div", { id: "free", class: "detailed" }), detailed(details[1])];
  const toRow = ([name, places]) => ({ cells: [cell(name), places] });
  pagedTable(list, [capital(noun(1)), "#Could still take"], toRow)(free);
  const where = html(
    "details",
    {},
    html("summary", {}, "Where they are"),
    quiet("Any limit on a supervisor or a group still applies to those that you fill."),
    list,
  );
  return card("Free places", paragraph(freeInWords), free.length ? where : []);
}
