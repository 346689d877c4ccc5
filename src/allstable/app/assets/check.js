// Step 2: how the files were read, and what was not understood.

import { button, byId, figure, html, table } from "../../report/assets/widgets.js";
import { filePicker, fileRow } from "./files.js";
import {
  bullets,
  card,
  caveat,
  closeDialog,
  folded,
  form,
  labelled,
  menu,
  onward,
  openDialog,
  paragraph,
  part,
  primary,
  quiet,
  rowsTable,
  unfinished,
} from "./pieces.js";
import { questionBox } from "./questions.js";
import { act, state } from "./server.js";
import { askRole, askSheet, lineName, sheetCard, source } from "./sheet.js";

/** @import {Entry, Facts, Ledger, Reading} from "./types.js" */

export function checkStep() {
  // While the files are read again the old contents stay, so that the page does not jump.
  const isAwaited = () => !state.reading;
  const top = () => {
    const { facts, reading } = state;
    if (!reading || !(facts || reading.questions.length)) return [unfinished()];
    if (facts) return [differences(facts), summary(facts, reading)];
    queueMicrotask(() => byId("question-0").focus());
    return reading.questions.map(questionBox);
  };
  const notes = () => {
    const own = state.facts?.notes.filter(isAboutFile) ?? [];
    return own.length ? html("section", {}, folded("Notes on the reading", bullets(own))) : [];
  };
  return [
    part(
      () => [state.facts, state.reading?.number, state.error],
      top,
      () => !(state.facts || state.reading?.questions.length),
    ),
    part(() => state.history, answersGiven),
    part(() => [state.files, state.reading?.questions.length], files, isAwaited),
    part(
      () => state.reading?.number,
      () => state.reading?.sheets.map(sheetCard) ?? [],
      isAwaited,
    ),
    part(() => state.facts, notes),
  ];
}

/** @param {string} note */
const isAboutFile = (note) => state.files.some(({ name }) => note.startsWith(name));

/** @param {Facts} facts @param {Reading} reading */
function summary(facts, reading) {
  const remarks = new Set([...facts.notes.filter((note) => !isAboutFile(note)), ...facts.rules]);
  const next = facts.differences ? "see who would move" : "go on";
  return card(
    facts.title,
    ledger(reading.ledger),
    html("h3", {}, "Compare this with your spreadsheet"),
    html(
      "blockquote",
      {},
      facts.readBack.map((words) => paragraph(words)),
    ),
    facts.aside ? quiet(facts.aside) : [],
    remarks.size ? bullets([...remarks]) : [],
    [...reading.warnings, ...facts.cautions].map(caveat),
    html(
      "div",
      { class: "next spread" },
      facts.isGroup
        ? html("span")
        : button("Use other words for them", () => renameDialog(reading)),
      primary(`This is right: ${next}`, () => act("confirm")),
    ),
  );
}

/** @param {Ledger[]} sheets */
function ledger(sheets) {
  if (!sheets.length) return paragraph("Nothing was assumed, and nothing was left unread.");
  const each = sheets.flatMap((sheet) => [
    html("h3", {}, source(sheet)),
    table(
      ["Where", "What it holds", "Change"],
      sheet.entries.map((entry) => entryRow(sheet, entry)),
    ),
    ...(sheet.more ? [quiet(`There are ${figure(sheet.more)} more.`)] : []),
  ]);
  const advice = paragraph(
    html("strong", {}, "These play no part in who goes where, or were read by a guess."),
    " If one should matter, such as a year limit, a mark or a withdrawal, give it a role.",
  );
  return html("div", { class: "ledger" }, advice, each);
}

/** @param {Ledger} sheet @param {Entry} entry */
function entryRow(sheet, { line, isRow, header, isAssumed, says, examples }) {
  const where = line ? header || lineName(line, isRow) : "The whole sheet";
  const change = () =>
    line && sheet.table ? askRole(sheet.table, line, isRow, where) : askSheet(sheet);
  const control = button("Give it a role", change, { "aria-label": `Give it a role: ${where}` });
  const holds = html(
    "div",
    {},
    isAssumed ? `Assumed: ${says} ` : "",
    html("small", {}, examples.join(" · ")),
  );
  return { marked: isAssumed, cells: [html("strong", {}, where), holds, control] };
}

/** @param {Facts} facts */
function differences({ differences: found }) {
  if (!found) return [];
  const title = found.count ? "What has changed in the files" : "Nothing has changed in the files";
  const rows = rowsTable("differences", ["Who", "What", "Before", "Now"], found);
  if (!found.gone.length || !found.come.length) return card(title, rows);
  const [come, gone] = [found.come, found.gone].map((names) =>
    menu(Object.fromEntries(names.map((name) => [name, name])), "", () => {}),
  );
  const same = () => act("correct", { text: come.value, name: gone.value });
  const renamed = form(
    same,
    "They are the same",
    labelled("The newcomer", come),
    labelled("was called", gone),
  );
  return card(title, rows, folded("Has someone’s name only been spelt another way?", renamed));
}

/** @param {Reading} reading */
function renameDialog(reading) {
  const inputs = (reading.nouns ?? []).map((value) =>
    html("input", { value, required: "", maxlength: 49 }),
  );
  const rename = () => {
    closeDialog();
    act("rename", { nouns: inputs.map(({ value }) => value) });
  };
  openDialog("What do you call them?", [
    quiet("One of each, such as pupil and club. An odd plural goes after a slash: Kind/Kinder."),
    form(
      rename,
      "Use these",
      labelled("One who applies", inputs[0]),
      labelled("What they apply to", inputs[1]),
    ),
  ]);
}

// Many a question has its cause here.
function files() {
  const box = folded(
    html("strong", {}, "Which file and sheet is which"),
    state.files.map(fileRow),
    paragraph(filePicker("Add or replace a file", "")),
  );
  box.open = Boolean(state.reading?.questions.length);
  return html("section", {}, box);
}

function answersGiven() {
  if (!state.history.length) return [];
  const undo = button("Undo the last", () => act("undo"), { id: "undo" });
  const aside = html("span", { class: "quiet" }, "Your own files are not changed.");
  return card("What you have said", bullets(state.history), onward(aside, undo));
}
