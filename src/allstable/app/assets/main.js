// The four steps, and what surrounds them.

import { button, byId, counted, html, redraw } from "../../report/assets/widgets.js";
import { checkStep } from "./check.js";
import { chooseStep, seeResults } from "./choose.js";
import { addFiles, filesStep } from "./files.js";
import { resultsStep } from "./results.js";
import { act, start, state } from "./server.js";

/** @import {Part} from "./pieces.js" */
/** @import {Step} from "./types.js" */

/** @type {[Step, string, string, () => Part[]][]} */
const STEPS = [
  ["files", "Files", "Add your spreadsheets", filesStep],
  ["check", "Check", "Check how they were read", checkStep],
  ["choose", "Choose", "Choose how to allocate", chooseStep],
  ["results", "Results", "The allocation", resultsStep],
];

let shownStep = "";
/** @type {Part[]} */
let parts = [];

/** @param {Step} step */
const go = (step) =>
  step === "results" && state.step === "choose" ? seeResults() : act("go", { step });

function draw() {
  const offered = STEPS.filter(([step]) => step !== "choose" || !state.isPublished);
  const items = offered.map(([step, name], index) => {
    const isCurrent = step === state.step;
    const control = button(
      `${index + 1} ${name}`,
      () => go(step),
      isCurrent ? { "aria-current": "step" } : {},
    );
    control.disabled = !isCurrent && !state.openSteps.includes(step);
    return html("li", {}, control);
  });
  redraw(byId("steps"), items);
  byId("at-stake").hidden = !state.edits.length || state.step === "results";
  byId("at-stake").textContent =
    `You made ${counted(state.edits.length, "change")} to the results. Whatever you change here takes that back.`;
  for (const [step, , title, build] of STEPS) {
    if (step !== state.step || step === shownStep) continue;
    [byId("title").textContent, document.title] = [title, `${title} · allstable`];
    parts = build();
    byId("step").replaceChildren(...parts);
    if (shownStep) byId("title").focus();
    scrollTo(0, 0);
    if (history.state !== step) history[shownStep ? "pushState" : "replaceState"](step, "");
    shownStep = step;
  }
  for (const each of parts) each.refresh?.();
}

byId("cancel").onclick = () => act("cancel");
window.onpopstate = (event) => go(event.state);
// Files can be dropped on any step. Otherwise the browser would leave the page to show them.
document.ondragover = (event) => {
  if (!event.dataTransfer?.types.includes("Files")) return;
  event.preventDefault();
  document.body.classList.add("dragging");
};
document.ondragleave = () => document.body.classList.remove("dragging");
document.ondrop = (event) => {
  document.body.classList.remove("dragging");
  if (!event.dataTransfer?.files.length) return;
  event.preventDefault();
  addFiles([...event.dataTransfer.files]);
};
start(draw);
