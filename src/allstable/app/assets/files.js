// Step 1: getting the files in, and saying which is which.

import { button, byId, html, range } from "../../report/assets/widgets.js";
import {
  answers,
  buttons,
  card,
  caveat,
  closeDialog,
  form,
  labelled,
  menu,
  onward,
  openDialog,
  paragraph,
  part,
  primary,
  quiet,
  unfinished,
} from "./pieces.js";
import { act, complain, request, save, state } from "./server.js";
import { set } from "./settings.js";
import { askSheet } from "./sheet.js";

/** @import {Upload} from "./types.js" */

/** @param {File[]} files */
export async function addFiles(files) {
  const warning = "New files take back the changes that you made to the results. Go on?";
  if (state.edits.length && !confirm(warning)) return;
  byId("alert").replaceChildren();
  set({ query: "" });
  /** @type {string[][]} */
  const [added, refusals] = [[], []];
  /** @param {string} words */
  const failed = (words) => {
    refusals.push(words);
    return null;
  };
  for (const file of files) {
    const opened = await file
      .slice(0, 1)
      .arrayBuffer()
      .catch(() => null);
    if (file.size > state.mostBytes) failed(`${file.name} is too large: the limit is 2 GB.`);
    else if (!opened)
      failed(`${file.name} cannot be opened. If it is a folder, add the files in it.`);
    else
      added.push(
        await request("upload", {
          query: { name: file.name },
          body: file,
          doing: "Adding your files",
          failed,
        }),
      );
  }
  if (added.some(Boolean)) await act("read", { added: added.filter(Boolean) });
  if (refusals.length) complain(refusals.join(" "));
}

/** @param {string} words @param {string} style */
export function filePicker(words, style) {
  const input = html("input", { type: "file", multiple: "", hidden: "", id: "picker" });
  input.onchange = async () => {
    await addFiles([...(input.files ?? [])]);
    input.value = "";
  };
  return [button(words, () => input.click(), { class: style }), input];
}

export function filesStep() {
  return [
    html(
      "section",
      { class: "drop" },
      html("h2", {}, "Drop your spreadsheets here"),
      paragraph(
        "Usually that is two: everyone’s choices, such as a form’s export, and a list of what",
        " they can choose with the number of places at each. To pair people within one group,",
        " their choices are enough. To change an allocation that you have published, drop its record.",
      ),
      filePicker("Choose files", "primary"),
    ),
    part(
      () => [state.files, state.error, state.openSteps, state.needsRightSide, !state.progress],
      fileList,
    ),
    html("div", { class: "tiles" }, pasteCard(), sampleCard(), templateCard()),
  ];
}

function fileList() {
  if (!state.files.length) return [];
  const isHeldUp = state.files.some(({ unused, fault }) => unused || fault);
  const decides = state.files.some(({ part }) => ["right_order", "left_priority"].includes(part));
  const check = primary("Check how they were read", () => act("go", { step: "check" }));
  return card(
    "Your files",
    state.files.map(fileRow),
    state.progress ? [] : state.files.flatMap(whatIsIt),
    decides
      ? caveat(
          "One of these will decide who goes first, in place of a lottery. If that is not meant, remove it.",
        )
      : [],
    unfinished(),
    state.needsRightSide && !isHeldUp ? noSecondFile() : [],
    state.openSteps.includes("check") ? onward(check) : [],
  );
}

/** @param {Upload} file @param {number} index */
export function fileRow({ name, part: own, is, fault, sheets }, index) {
  const choices = own ? state.parts : { "": "Not used yet", ...state.parts };
  const about = { id: `part-${index}`, "aria-label": `What ${name} holds` };
  const what =
    is || fault
      ? html("span", fault ? { class: "wrong" } : {}, fault || is)
      : menu(choices, own, (part) => act("assign", { name, part }), about);
  const remove = button("Remove", () => act("remove", { name }), {
    "aria-label": `Remove ${name}`,
  });
  const each = sheets.flatMap(([sheet, title]) => [
    html("span", { class: "within" }, `Sheet “${sheet}”`),
    html("span", { class: title ? "" : "quiet" }, title || "Not used"),
    button("Change", () => askSheet({ file: name, sheet }), {
      "aria-label": `Change the sheet ${sheet}`,
    }),
  ]);
  return html("div", { class: "file" }, html("strong", {}, name), what, remove, each);
}

/** @param {Upload} file */
function whatIsIt({ name, unused, fault }) {
  if (!unused || fault) return [];
  const taken = state.files.map(({ part }) => part);
  const free = Object.entries(state.parts).filter(([part]) => !taken.includes(part));
  return html(
    "div",
    { class: "question" },
    html("h3", {}, `What does ${name} hold?`),
    answers(free.map(([part, words]) => [words, () => act("assign", { name, part })])),
    paragraph(
      "If it is none of these, remove it. If two files hold choices, copy all their rows into one.",
    ),
  );
}

function noSecondFile() {
  const places = html("input", { type: "number", min: 1 });
  return html(
    "div",
    { class: "question" },
    html("h3", {}, "Now add the list of what they can choose"),
    paragraph(
      "It needs a row for each, with its number of places. If you have no such list, give one number for all, or leave it blank if your file says.",
    ),
    form(
      () => act("only_left_ranks", { places: places.value ? places.valueAsNumber : null }),
      "Go on without it",
      labelled("Places at each", places),
    ),
    paragraph("If these people choose each other, pick “One group” beside the file."),
  );
}

function pasteCard() {
  const open = () => {
    const cells = html("textarea", { rows: 8, required: "", "aria-label": "The cells" });
    const add = () => {
      const names = range(99).map((number) => `pasted-${number + 1}.tsv`);
      const [free] = names.filter((name) => !state.files.some((file) => file.name === name));
      closeDialog();
      addFiles([new File([cells.value], free)]);
    };
    const advice = paragraph("Copy one table with its headings, and paste it here.");
    openDialog("Paste cells", [advice, form(add, "Add this table", cells)]);
  };
  const about = quiet("Straight from an open spreadsheet, one table at a time.");
  return card("Paste cells", about, button("Paste a table", open));
}

function sampleCard() {
  const samples = Object.entries({ residents: "Residents", projects: "Student projects" });
  const each = samples.map(([name, words]) => button(words, () => act("try_sample", { name })));
  const about = quiet("Invented people, in place of any files that you have added.");
  return card("Try a sample", about, buttons(each));
}

function templateCard() {
  const about = quiet("A blank workbook, with a sheet for choices and one for places.");
  const get = () => request("template").then((file) => file && save(file));
  return card("Start from a template", about, button("Download it", get));
}
