// One table as it was read, a page at a time. Each row and column has a button with its role.

import { button, counted, figure, html, letter, redraw } from "../../report/assets/widgets.js";
import { answers, buttons, card, folded, form, labelled, menu, openDialog } from "./pieces.js";
import { act, request, state } from "./server.js";

/** @import {Cells, Label, Sheet} from "./types.js" */
/** @typedef {{file: string, sheet: string | null}} Source */

/** @type {Record<string, number[]>} */
const pages = {}; // kept while roles are changed

/** @type {(number: number) => string} */
const columnName = (number) =>
  (number > 26 ? columnName(Math.floor((number - 1) / 26)) : "") + letter((number - 1) % 26);
/** @param {number} line @param {boolean} isRow */
export const lineName = (line, isRow) =>
  isRow ? `Row ${figure(line)}` : `Column ${columnName(line)}`;
/** @param {Source} where */
export const source = ({ file, sheet }) => file + (sheet ? `, sheet “${sheet}”` : "");

/** @param {string} table @param {number} line @param {boolean} isRow @param {string} where */
export async function askRole(table, line, isRow, where) {
  const about = { table, line, is_row: isRow };
  /** @type {[string, boolean][] | null} */
  const offers = await request("sheet/roles", { body: about, doing: "Working" });
  if (!offers) return;
  const [plain, rules] = [false, true].map((wanted) =>
    answers(
      offers.flatMap(([words, isRule], number) =>
        isRule === wanted ? [[words, () => act("set_role", { ...about, number })]] : [],
      ),
    ),
  );
  const both = [html("h3", {}, "A rule"), rules, html("h3", {}, "Or a part of the table"), plain];
  openDialog(`What is “${where}”?`, rules.firstChild ? both : [plain]);
}

/** @param {Source} where */
export function askSheet({ file, sheet }) {
  const parts = [
    ...Object.entries(state.sheetParts),
    /** @type {const} */ ([null, "As it was guessed"]),
  ];
  const each = answers(
    parts.map(([part, words]) => [words, () => act("set_sheet", { file, sheet, part })]),
  );
  openDialog(`What does the sheet “${sheet}” hold?`, [each]);
}

/** @param {Sheet} sheet */
export function sheetCard(sheet) {
  const title = [sheet.title, " ", html("span", { class: "quiet" }, source(sheet))];
  return card(title, wordsForm(sheet), sheetView(sheet), shapeMenus(sheet));
}

/** @param {Sheet} sheet */
function wordsForm({ role, words, layout }) {
  if (!words.length) return [];
  const turns = {
    "": "",
    ...Object.fromEntries(words.map((_, at) => [at + 1, at ? `${at + 1}` : "1, the best"])),
    0: "Never",
  };
  const menus = words.map(() => menu(turns, "", () => {}, { required: "" }));
  const send = () =>
    act("set_scale", {
      table: role,
      levels: Object.fromEntries(words.map((word, at) => [word, Number(menus[at].value)])),
    });
  const box = folded(
    "Are these words the answers? Put them in order",
    form(
      send,
      "Use this order",
      words.map((word, at) => labelled(word, menus[at])),
    ),
  );
  box.open = !layout;
  return box;
}

/** @param {Sheet} sheet @param {Label} label @param {boolean} isRow */
function roleButton(sheet, { line, words, kind }, isRow) {
  const where = lineName(line, isRow);
  const control = button(
    [html("small", {}, where.split(" ")[1]), " ", words],
    () => askRole(sheet.role, line, isRow, where),
    {
      "aria-label": `${where} ${words}`,
      "aria-haspopup": "dialog",
    },
  );
  return html("th", { scope: isRow ? "row" : "col", class: `is-${kind}` }, control);
}

/** @param {string} text */
function corrected(text) {
  const [, name] = state.reading?.corrections.find(([wrong]) => wrong === text.trim()) ?? [];
  return name ? [html("del", {}, text), ` ${name}`] : text;
}

/** @param {Sheet} sheet @param {Cells} given */
function grid(sheet, { rows, columns, cells, asked }) {
  /** @param {Label} row @param {Label} column @param {string} text */
  const cell = (row, column, text) => {
    const isAsked = asked.some(
      ([r, c]) => (r || c) && (r ?? row.line) === row.line && (c ?? column.line) === column.line,
    );
    const marks = `is-${row.kind} is-${column.kind}${isAsked ? " asked" : ""}`;
    return html("td", { class: marks, title: text }, corrected(text));
  };
  const head = html(
    "tr",
    {},
    html("td"),
    columns.map((each) => roleButton(sheet, each, false)),
  );
  const body = rows.map((row, at) =>
    html(
      "tr",
      { class: at && row.line > rows[at - 1].line + 1 ? "after-gap" : "" },
      roleButton(sheet, row, true),
      cells[at].map((text, column) => cell(row, columns[column], text)),
    ),
  );
  return html("table", {}, html("thead", {}, head), html("tbody", {}, body));
}

/** @param {Sheet} sheet */
function sheetView(sheet) {
  const [box, pager] = [
    html("div", { class: "scroll sheet" }),
    html("div", { class: "buttons pager" }),
  ];
  const key = `${sheet.role} ${sheet.file} ${sheet.size}`;
  if (state.reading?.questions.length || !pages[key]) pages[key] = [0, 0];
  const page = pages[key];
  async function load() {
    /** @type {Cells | null} */
    const cells = await request("sheet/cells", {
      body: { table: sheet.role, page },
      doing: "Working",
    });
    if (!cells) return;
    box.replaceChildren(grid(sheet, cells));
    /** @param {string} words @param {number} axis @param {number} to */
    const turner = (words, axis, to) => {
      const control = button(words, () => {
        page[axis] = to;
        load();
      });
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
    if (marked instanceof HTMLElement)
      box.scrollLeft = Math.max(0, marked.offsetLeft + marked.offsetWidth - box.clientWidth + 24);
  }
  load();
  return [box, pager];
}

/** @param {Sheet} sheet */
function shapeMenus(sheet) {
  /** @param {string} words @param {string} field @param {Record<string, string>} choices @param {string | null} now */
  const choice = (words, field, choices, now) => {
    /** @param {string} text */
    const set = (text) => {
      const says = `${sheet.sheet ?? sheet.file}: ${choices[text]}.`;
      act("reshape", {
        table: sheet.role,
        field,
        value: field === "turned" ? text === "true" : text,
        says,
      });
    };
    return labelled(words, menu({ ...(!now && { "": "" }), ...choices }, now ?? "", set));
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
  const turned = { false: `a row for each ${sheet.noun}`, true: `a column for each ${sheet.noun}` };
  const menus = [
    sheet.mayReshape
      ? [
          choice("It has", "layout", layouts, sheet.layout),
          choice("and", "turned", turned, `${sheet.turned}`),
        ]
      : [],
    sheet.values ? choice("Its numbers are", "values", values, sheet.values) : [],
  ].flat();
  return menus.length ? folded("Read this table another way", buttons(menus)) : [];
}
