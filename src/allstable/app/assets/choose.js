// Step 3: the ways to allocate, side by side.

import { byId, figure, html } from "../../report/assets/widgets.js";
import {
  bullets,
  card,
  figures,
  form,
  gauge,
  labelled,
  noun,
  nouns,
  onward,
  paragraph,
  part,
  primary,
  quiet,
  tick,
  unfinished,
} from "./pieces.js";
import { act, complain, facts, state } from "./server.js";
import { whatIf } from "./whatif.js";

/** @import {Card, Choice} from "./types.js" */

const choice = () => /** @type {Choice} */ (state.choice);
const chosen = () => choice().cards.find(({ numbers }) => numbers.includes(choice().picked ?? -1));

// What was typed but not applied must not be lost on the way to the results.
export function seeResults() {
  const pending = byId("step").querySelector("[data-unapplied]:not([data-unapplied=''])");
  if (!(pending instanceof HTMLElement))
    return act("go", { step: "results", number: choice().picked });
  pending.scrollIntoView({ block: "center" });
  return complain(pending.dataset.unapplied ?? "");
}

export function chooseStep() {
  const stable = facts().isGroup
    ? "Unless its card says otherwise, each of these is stable: no two would both rather be together."
    : `Each of these is stable: no ${noun(0)} is kept from a choice that accepts them and has room, or that took someone whom it ranks lower, unless it is not running or one of your rules stands in the way.`;
  const next = () => {
    const [own, advice] = [
      chosen(),
      choice().isComplete ? "Chosen: " : "Chosen, of those found so far: ",
    ];
    if (!own || !state.openSteps.includes("results")) return [];
    return onward(
      html("span", {}, advice, html("strong", {}, own.title)),
      primary("See the results", seeResults),
    );
  };
  const costs = () =>
    choice().costs.length ? card("What your rules cost", bullets(choice().costs)) : [];
  const isAwaited = () => !choice().cards.length;
  return [
    paragraph(stable),
    part(() => [choice().fill, choice().even], extras),
    part(() => [choice().cards, choice().picked, state.error, !state.progress], cards, isAwaited),
    part(() => [chosen()?.title, choice().isComplete], next),
    part(() => choice().costs, costs),
    part(() => choice().seed, seedCard),
    ...(facts().isGroup ? [] : [whatIf(choice)]),
  ];
}

function extras() {
  const { fill, even } = choice();
  if (facts().isGroup) return [];
  const filling = [
    html("strong", {}, "Place everyone."),
    " Those left without a place get a free one that is open to them, though they did not choose it.",
  ];
  const evening = [
    html("strong", {}, "Even out the numbers"),
    ` among the ${nouns(1)}, where that costs no choices overall.`,
  ];
  return html(
    "section",
    {},
    tick("fill", filling, fill, (fill) => act("set_extras", { fill, even })),
    facts().hasTies && !facts().rightRanks
      ? tick("even", evening, even, (even) => act("set_extras", { fill, even }))
      : [],
  );
}

function cards() {
  const { cards, refusal } = choice();
  const group = { class: "tiles", role: "radiogroup", "aria-labelledby": "title" };
  return [html("div", group, cards.map(optionCard)), refusal ? quiet(refusal) : [], unfinished()];
}

/** @param {Card} option */
function optionCard(option) {
  const [number] = option.numbers;
  const radio = html("input", { type: "radio", name: "option", id: `option-${number}` });
  [radio.checked, radio.disabled] = [option === chosen(), Boolean(option.failed)];
  radio.onchange = () => act("pick", { number });
  const top = [
    html("label", {}, radio, option.title),
    html("p", { class: "why" }, option.why && `Suggested. ${option.why}`),
    quiet(option.about),
  ];
  if (option.failed) return html("div", { class: "option" }, top);
  const everyone = option.bars.reduce((total, [, count]) => total + count, 0);
  const bars = option.bars.flatMap(([words, count]) => [
    html("span", {}, words),
    gauge(count, everyone),
    html("span", {}, figure(count)),
  ]);
  const lost = option.givesUp.length
    ? bullets(option.givesUp)
    : paragraph("Nothing, beside the others here.");
  /** @param {{target: Element}} event */
  const onclick = ({ target }) => target.closest("label") || radio.click();
  return html(
    "div",
    { class: "option", onclick },
    top,
    figures(option.figures),
    html("div", { class: "bars" }, bars),
    html("div", {}, html("h3", {}, "What it gives up"), lost),
  );
}

function seedCard() {
  if (!facts().hasTies) return [];
  const { seed, seedIsFresh } = choice();
  const input = html("input", { id: "seed", value: seed, required: "", autocomplete: "off" });
  input.oninput = () => {
    input.dataset.unapplied =
      input.value.trim() === seed ? "" : "You typed a seed. Press “Use this seed” first.";
  };
  return html(
    "section",
    { class: "seed" },
    form(
      () => act("set_seed", { seed: input.value }),
      "Use this seed",
      labelled("The lottery’s seed", input),
    ),
    quiet(
      seedIsFresh ? "This seed was drawn at random for these files. " : "",
      "It fixes the draw that settles ties. You can type one that was drawn in public, but trying seeds until you like the result is unfair to those who lose by it.",
    ),
  );
}
