// One table as it was read, a page at a time. Each row and column has a button with its role.

const COLUMN_ROLES = {
  name: "Name",
  "name-too": "More of the name",
  choice: "Choice",
  value: "Rank or score",
  capacity: "Places",
  minimum: "Minimum",
  supervisor: "Supervisor",
  load: "Supervisor’s limit",
  identity: "E-mail or ID",
  time: "Time sent",
  ignored: "Not used",
};
const ROLE_WORDS = {
  ...COLUMN_ROLES,
  ...{ rank: "Rank", score: "Score", cost: "Cost", merit: "Merit", priority: "Priority" },
  ...{ "must-run": "Must run", group: "Group", cap: "Limit on a group", pair: "One choice" },
  ...{ "open-to": "Open to", fixed: "Fixed to", barred: "Barred from" },
  ...{ header: "Headings", title: "Title", total: "Total, not used", skipped: "Not used" },
};
const UNUSED = ["ignored", "skipped", "total", "title", ""];
const ABOUT_LEFT = /^(left|right_order|groups|fixed|barred|roster|withdrawn)/;
const isOfDetails = ({ role }) => role.endsWith("_details");

const columnName = (number) =>
  (number > 26 ? columnName(Math.floor((number - 1) / 26)) : "") + letter((number - 1) % 26);

function rowNoun({ role }) {
  if (role === "supervisors" || role === "loads") return "supervisor";
  return noun(ABOUT_LEFT.test(role) ? 0 : 1);
}

function roleWords(sheet, role, place) {
  if (role === "agent") return capital(rowNoun(sheet));
  if (role === "ignored" && isOfDetails(sheet)) return "Detail";
  if (role === "choice" && ["fixed", "barred"].includes(sheet.role)) return ROLE_WORDS[sheet.role];
  if (role === "choice" && sheet.layout === "columns") return `Choice ${place}`;
  if (role === "choice" && sheet.layout === "cell") return "Choices";
  return ROLE_WORDS[role] ?? (role ? capital(role) : sheet.layout ? "Empty" : "Unknown");
}

function tint(role) {
  if (role === "name" || role === "agent") return "is-name";
  if (["choice", "rank", "score", "cost", "value", "pair"].includes(role)) return "is-choice";
  return UNUSED.includes(role) || ["header", "time", "identity"].includes(role) ? "" : "is-number";
}

function offeredRoles(sheet, isRow) {
  if (isRow !== sheet.turned)
    return { header: "Headings", agent: capital(rowNoun(sheet)), skipped: "Not used" };
  if (isOfDetails(sheet))
    return { name: COLUMN_ROLES.name, "name-too": COLUMN_ROLES["name-too"], ignored: "Detail" };
  const { minimum, supervisor, load, value, ...usual } = COLUMN_ROLES;
  return {
    ...usual,
    ...(sheet.layout === "matrix" && { choice: "Ranks or scores" }),
    ...((sheet.layout === "pairs" || /order|priority|minimums/.test(sheet.role)) && { value }),
    ...(["right", "capacities"].includes(sheet.role) && { minimum, supervisor, load }),
  };
}

function roleButton(sheet, isRow, line, role, place) {
  const short = isRow ? figure(line) : columnName(line);
  const where = `${isRow ? "Row" : "Column"} ${short}`;
  const choose = () => {
    const choices = Object.entries(offeredRoles(sheet, isRow)).map(([wanted, words]) => {
      const says = `${where} of ${sheet.sheet ?? sheet.file}: ${words}.`;
      const set = () => {
        byId("dialog").close();
        if (wanted !== role) act("set_role", { table: sheet.role, line, role: wanted, says });
      };
      return button(words, set, { "aria-pressed": wanted === role });
    });
    openDialog(
      `What does ${where.replace(/^./, (c) => c.toLowerCase())} hold?`,
      html("div", { class: "answers" }, choices),
    );
  };
  const words = roleWords(sheet, role, place);
  const control = button([html("small", {}, short), " ", words], choose, {
    id: `${sheet.role}-${isRow ? "row" : "column"}-${line}`,
    "aria-label": `${where} ${words}`,
    "aria-haspopup": "dialog",
  });
  return html("th", { scope: isRow ? "row" : "col", class: tint(role) }, control);
}

function corrected(text) {
  const [, name] = state.reading?.corrections.find(([wrong]) => wrong === text.trim()) ?? [];
  return name ? [html("del", {}, text), ` ${name}`] : text;
}

function grid(sheet, { rows, columns, choices, asked }) {
  const isAsked = (row, column) =>
    asked.some(([r, c]) => (r || c) && (r ?? row) === row && (c ?? column) === column);
  const isUnused = (role) => UNUSED.includes(role) && !(role === "ignored" && isOfDetails(sheet));
  const cell = (row, rowRole) => (text, at) => {
    const [column, columnRole] = columns[at];
    const marks = [
      [rowRole, columnRole].includes("header") && "is-header",
      sheet.layout && [rowRole, columnRole].some(isUnused) && "is-unused",
      isAsked(row, column) && "asked",
    ];
    return html("td", { class: marks.filter(Boolean).join(" "), title: text }, corrected(text));
  };
  const head = columns.map(([line, role]) => roleButton(sheet, false, line, role, choices[line]));
  const body = rows.map(([line, role, texts], at) =>
    html(
      "tr",
      { class: at && line > rows[at - 1][0] + 1 ? "after-gap" : "" },
      roleButton(sheet, true, line, role, choices[line]),
      texts.map(cell(line, role)),
    ),
  );
  return html(
    "table",
    {},
    html("thead", {}, html("tr", {}, html("td"), head)),
    html("tbody", {}, body),
  );
}

const sheetPages = {}; // kept while roles are changed

function sheetView(sheet, focused) {
  const [box, pager] = [
    html("div", { class: "scroll sheet" }),
    html("div", { class: "buttons pager" }),
  ];
  const key = `${sheet.role} ${sheet.file} ${sheet.size}`;
  const page = (sheetPages[key] = state.reading.problems.length
    ? [0, 0]
    : (sheetPages[key] ?? [0, 0]));
  async function load() {
    const cells = await view("cells", { table: sheet.role, row: page[0], column: page[1] });
    if (!cells?.rows) return;
    box.replaceChildren(grid(sheet, cells));
    const turner = (words, axis, to) => {
      const control = button(words, () => ((page[axis] = to), load()));
      control.disabled = to < 0 || to >= cells.pages[axis] || to === page[axis];
      return control;
    };
    const size = `${counted(sheet.size[0], "row")}, ${counted(sheet.size[1], "column")}`;
    const down = [turner("Previous", 0, page[0] - 1), turner("Next", 0, page[0] + 1)];
    const across = [turner("Columns ←", 1, page[1] - 1), turner("Columns →", 1, page[1] + 1)];
    redraw(
      pager,
      html("span", { class: "quiet" }, size),
      cells.pages[1] > 1 ? across : [],
      cells.pages[0] > 1 ? down : [],
      cells.pages[0] > 2 ? turner("Last", 0, cells.pages[0] - 1) : [],
    );
    const marked = box.querySelector(".asked");
    if (marked)
      box.scrollLeft = Math.max(0, marked.offsetLeft + marked.offsetWidth - box.clientWidth + 24);
    if (focused && document.activeElement === document.body) byId(focused)?.focus();
  }
  load();
  return [box, pager];
}

function shapeMenus(sheet) {
  const choice = (words, field, choices, now) => {
    const set = (text) => {
      const says = `${sheet.sheet ?? sheet.file}: ${choices[text]}.`;
      const value = field === "turned" ? text === "true" : text;
      act("reshape", { table: sheet.role, field, value, says });
    };
    return labelled(words, menu({ ...(!now && { "": "" }), ...choices }, now, set));
  };
  const layouts = {
    columns: "a column for each choice",
    cell: "all choices in one cell",
    matrix: "a grid of ranks or scores",
    pairs: "a row for each choice",
    names: "no choices",
  };
  const values = {
    ranks: "ranks: 1 is best",
    scores: "scores: higher is better",
    costs: "costs: lower is better",
  };
  const who = rowNoun(sheet);
  const turned = { false: `a row for each ${who}`, true: `a column for each ${who}` };
  const isSide = SIDE_ROLES.includes(sheet.role) && !state.followsRecipe;
  const menus = [
    isSide
      ? [
          choice("It has", "layout", layouts, sheet.layout),
          choice("and", "turned", turned, `${sheet.turned}`),
        ]
      : [],
    sheet.values ? choice("Its numbers are", "values", values, sheet.values) : [],
  ].flat();
  const title = html("summary", { class: "quiet" }, "Read this table another way");
  return menus.length ? html("details", {}, title, html("div", { class: "buttons" }, menus)) : [];
}

const SIDE_ROLES = ["left", "right"];
