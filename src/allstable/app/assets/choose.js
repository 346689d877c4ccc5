// Step 3: the ways to allocate, side by side.

const TIE_RULES = {
  lottery: ["Lottery", "A draw settles ties, and anyone can repeat it from the seed."],
  improve: ["Lottery, then exchanges", "A draw settles ties, and exchanges follow it."],
  "most-placed": ["Place the most", "A search settles ties in place of the draw."],
  order: ["In the order listed", "Ties go to whoever is listed first."],
};

const looks = ({ failed, choices, unlisted, means, closed }) =>
  JSON.stringify([failed, choices, unlisted, means, closed]);

// Objectives that give the same figures under one rule share a card, which the first stands for.
function cards() {
  const shown = [];
  state.options.forEach((option, number) => {
    const gainsNothing = option.ties === "improve" && option.sameAs === 0;
    if (option.refused || (gainsNothing && number !== state.picked)) return;
    const same = (other) => other.ties === option.ties && looks(other) === looks(option);
    const known = shown.find(same);
    if (known) known.numbers.push(number);
    else
      shown.push({ ...option, same: option.failed ?? option.sameAs ?? number, numbers: [number] });
  });
  const turn = ({ ties }) => Object.keys(TIE_RULES).indexOf(ties);
  return shown.sort(
    (a, b) => turn(a) - turn(b) || (a.ties === "lottery" && a.means?.[0] - b.means?.[0]) || 0,
  );
}

function titleOf(option) {
  const [rule] = TIE_RULES[option.ties];
  const hasRivals = cards().filter(({ ties }) => ties === option.ties).length > 1;
  if (!state.facts.hasTies) return capital(option.phrase ?? "no allocation");
  return hasRivals && option.phrase ? `${rule}: ${option.phrase}` : rule;
}

function givenUp(option) {
  const rivals = cards().filter((other) => !other.failed);
  const behind = (key) => largest(rivals.map((other) => other[key])) - option[key];
  const asFull = rivals.filter(({ placed }) => placed >= option.placed);
  const kindest = Math.min(...asFull.filter(({ unlisted }) => !unlisted).map(({ worst }) => worst));
  const unasked = option.unlisted - Math.min(...asFull.map(({ unlisted }) => unlisted));
  const theirBest = Math.min(...rivals.map(({ means }) => means[1]));
  return [
    behind("placed") && `${figure(behind("placed"))} fewer placed than the best here`,
    behind("firsts") &&
      `${figure(behind("firsts"))} fewer first ${behind("firsts") === 1 ? "choice" : "choices"} than the best here`,
    unasked && `${figure(unasked)} more placed where they did not list than the best here`,
    option.worst > kindest &&
      `Someone gets their ${ordinal(option.worst)} choice, against ${ordinal(kindest)} elsewhere`,
    option.means[1] > theirBest + 0.05 &&
      `The ${nouns(1)} rank those they get ${option.means[1].toFixed(1)} on average, against ${theirBest.toFixed(1)} elsewhere`,
    !option.honestyIsSafe && `${capital(nouns(0))} could gain by not listing their true choices`,
    (option.ties === "most-placed" || (option.ties === "improve" && !nobodyLoses(option))) &&
      option.same !== 0 &&
      `Some ${nouns(0)} may do worse than in the lottery`,
    option.closed && `Not running: ${option.closed}`,
  ].filter(Boolean);
}

// Another aim may take back more than the exchanges gave.
const nobodyLoses = ({ ties, objective, failed }) =>
  ties === "improve" && objective === "left" && !failed;

// Every stable allocation lies between the two sides' best, unless ties or closures allow others.
const isTheOnly = ({ numbers, seesAll }) =>
  seesAll &&
  SIDE_ROLES.every((side) => numbers.some((number) => state.options[number].objective === side));

function about(option) {
  const others = option.numbers.slice(1).map((number) => state.options[number].phrase);
  const twin = cards().find(
    (other) =>
      other.same === option.same &&
      other.ties !== option.ties &&
      other.numbers[0] < option.numbers[0],
  );
  const { search, objective } = option;
  const isUnsaid = state.facts.rightRanks && SIDE_ROLES.includes(objective);
  const counting = isUnsaid ? ", by both sides’ rankings," : "";
  return [
    state.facts.hasTies && TIE_RULES[option.ties][1],
    nobodyLoses(option) &&
      option.same !== 0 &&
      `Some ${nouns(0)} gain on the lottery’s result, and none loses.`,
    option.numbers[0] === 0 && !option.failed && "The usual choice.",
    !SIDE_ROLES.includes(option.objective) &&
      state.facts.rightRanks &&
      `It counts the ${nouns(1)}’ rankings too.`,
    isTheOnly(option)
      ? "It is the only stable allocation."
      : others.length > 0 && others.length < 5 && `Also${counting} ${others.join("; ")}.`,
    twin && `The same result as “${titleOf(twin)}”.`,
    search?.even && "It evens out the numbers too.",
    search &&
      (search.proved
        ? `Proved the best possible${search.even ? " of those that are as even" : ""}.`
        : `The best found, not proved; at most ${figure(search.most)} can be placed.`),
  ]
    .filter(Boolean)
    .join(" ");
}

function optionCard(option) {
  const [number] = option.numbers;
  const radio = html("input", { type: "radio", name: "option", id: `option-${number}` });
  [radio.checked, radio.disabled] = [option.numbers.includes(state.picked), Boolean(option.failed)];
  radio.onchange = () => act("pick", { number });
  const top = [html("label", {}, radio, titleOf(option)), quiet(option.failed ?? about(option))];
  if (option.failed) return html("div", { class: "option" }, top);
  const everyChoice = cards().flatMap(({ choices }) => choices ?? []);
  const values = option.choices.flatMap(([choice, times]) => Array(times).fill(choice));
  const last = Math.max(1, largest(everyChoice.map(([choice]) => choice)));
  const lost = givenUp(option);
  return html(
    "div",
    { class: "option", onclick: ({ target }) => target.closest("label") || radio.click() },
    top,
    figures(headline(option)),
    histogram(
      218,
      "How many get each choice",
      values,
      1,
      last,
      largest(everyChoice.map(([, times]) => times)),
    ),
    html(
      "div",
      {},
      html("h3", {}, "What it gives up"),
      lost.length ? bullets(lost) : paragraph("Nothing, beside the others here."),
    ),
  );
}

const headline = ({ placed, firsts, worst, unlisted }) => [
  [figure(placed), `of ${figure(state.facts.sizes[0])} placed`],
  [figure(firsts), "first choices"],
  unlisted
    ? [figure(unlisted), "placed where they did not list"]
    : [worst ? ordinal(worst) : "–", "lowest choice given"],
];

function optionCards() {
  const refused = new Set(
    state.options.filter((each) => each.refused).map(({ ties }) => `“${TIE_RULES[ties][0]}”`),
  );
  return [
    html(
      "div",
      { class: "tiles", role: "radiogroup", "aria-labelledby": "title" },
      cards().map(optionCard),
    ),
    refused.size
      ? quiet(`${[...refused].join(" and ")} cannot be used with your rules on places.`)
      : [],
    unfinished(state.options.length < state.ways),
  ];
}

function seedCard() {
  if (!state.facts.hasTies) return [];
  const input = html("input", {
    id: "seed",
    class: "pending",
    value: state.seed,
    required: "",
    autocomplete: "off",
  });
  input.unapplied = () =>
    input.value.trim() !== state.seed && "You typed a seed. Press “Use this seed” first.";
  return html(
    "section",
    { class: "seed" },
    form(
      () => act("set_seed", { seed: input.value }),
      "Use this seed",
      labelled("The lottery’s seed", input),
    ),
    quiet(
      state.seedIsFresh ? "This seed was drawn at random for these files. " : "",
      "It fixes the draw. You can type one that was drawn in public, but trying seeds until you like",
      " the result is unfair to those who lose by it.",
    ),
  );
}

function chooseStep() {
  const onward = () => {
    if (!state.openSteps.includes("results")) return [];
    const chosen = html(
      "span",
      {},
      "Chosen: ",
      html("strong", {}, titleOf(state.options[state.picked])),
    );
    return html("div", { class: "next" }, chosen, stepButton("See the results", "results"));
  };
  return [
    paragraph(
      `Each of these is stable: no ${noun(0)} is kept from a choice that accepts them and has room,`,
      " or that took someone whom it ranks lower, unless it is not running or one of your limits or",
      " minimums stands in the way.",
      state.facts.rules.length ? " Pairs that are fixed or ruled out are not open to choice." : "",
    ),
    part(() => state.seed, seedCard),
    part(
      () => [state.options, state.picked, state.error, !state.progress],
      optionCards,
      () => !state.options.length,
    ),
    part(() => [state.options, state.picked], onward),

    ...changesCard(),
  ];
}
