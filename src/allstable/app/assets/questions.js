// Step 2's questions, each in a box of its own.

import { button, figure, html } from "../../report/assets/widgets.js";
import { form, labelled, paragraph, quiet } from "./pieces.js";
import { act } from "./server.js";

/** @import {Problem, Question} from "./types.js" */

/** @param {Question} question @param {number} at */
export function questionBox({ asks, problems, more, answers }, at) {
  const choices = answers.map(([says, example], number) => {
    const isTelling =
      example &&
      (answers.length < 2 || answers.some((other) => other[1] !== example)) &&
      !/^(Correct|Add|Leave out) /.test(says);
    const aside = isTelling ? [" ", html("small", {}, `For example: ${example}`)] : [];
    return button([says, ...aside], () => act("answer", { question: at, number }));
  });
  const title = asks || (answers.length > 1 ? "Which is right?" : "This needs your attention");
  const byHand = "Below, say which file and sheet is which, or change a label on a table.";
  return html(
    "section",
    { class: "question" },
    html("h2", { id: `question-${at}`, tabindex: -1 }, title),
    problems.flatMap((problem, index) => [
      paragraph(problem.message),
      ...correction(problem, `${at}-${index}`),
    ]),
    more ? paragraph(`There are ${figure(more)} more.`) : [],
    answers.length ? html("div", { class: "answers" }, choices) : [],
    problems.length ? quiet(answers.length ? `None of these? ${byHand}` : byHand) : [],
  );
}

/** @param {Problem} problem @param {string} id */
function correction({ text, candidates }, id) {
  if (!candidates.length) return [];
  const names = html(
    "datalist",
    { id: `names-${id}` },
    candidates.map((value) => html("option", { value })),
  );
  const input = html("input", { list: names.id, required: "", autocomplete: "off" });
  const correct = () => act("correct", { text, name: input.value });
  const both = form(correct, "Correct", labelled(`“${text}” should be`, input), names);
  both.append(button("Leave it out: it is not on offer", () => act("leave_out", { text })));
  return [both];
}
