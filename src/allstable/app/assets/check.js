// Step 2: how the files were read, and the questions about them.

const SHEET_TITLES = {
  capacities: "Places",
  left_capacities: "Places",
  right_order: "Order of merit",
  left_priority: "Priorities",
  right_priority: "Priorities",
  group_caps: "Limits on groups",
  fixed: "Fixed pairs",
  barred: "Barred pairs",
  roster: "Everyone who should be there",
  open_to: "Whom each is open to",
  loads: "Supervisors’ limits",
};

function checkStep() {
  // While the files are read again the old tables stay, so that the page does not jump.
  const tables = html("div");
  let shown = null;
  tables.refresh = () => {
    const focused = tables.contains(document.activeElement) ? document.activeElement.id : null;
    tables.focused = focused ?? tables.focused;
    tables.inert = !state.reading;
    if (!state.reading && !state.progress) tables.replaceChildren();
    if (!state.reading || shown === (shown = state.reading.number)) return;
    const [first] = state.reading.problems;
    tables.replaceChildren(
      ...(first && !first.sheet ? [question()] : []),
      ...state.reading.sheets.map((sheet) =>
        sheetCard(sheet, first?.sheet === sheet.role, tables.focused),
      ),
    );
    if (tables.focused === "") (byId("question") ?? byId("title")).focus();
    else byId("question")?.scrollIntoView({ block: "nearest" });
    tables.focused = null;
  };
  const onward = () => (state.facts ? stepButton("This is right: go on", "choose") : []);
  return [
    part(
      () => [state.facts, state.reading?.number, state.error, !state.progress],
      () => summary(onward),
      () => !state.reading,
    ),
    part(() => state.history, answersGiven),
    tables,
    part(
      () => state.facts,
      () => (state.facts ? [readingNotes(), html("div", { class: "next" }, onward())] : []),
    ),
  ];
}

function summary(onward) {
  const { facts, reading } = state;
  if (reading?.problems.length)
    return paragraph("There is a question to answer first. It is marked below.");
  if (!facts) return [unfinished(true), state.progress ? paragraph("Reading…") : []];
  const [[lefts, rights], short] = [facts.sizes, facts.sizes[0] - facts.places];
  const cautions = [
    ...reading.warnings,
    ...(state.recorded.length
      ? [
          `This is a new allocation. The earlier result, in ${state.recorded.join(" and ")}, plays no part.`,
        ]
      : []),
    ...(reading.meritFile
      ? [`The ${nouns(1)} take ${nouns(0)} in the order of merit from ${reading.meritFile}.`]
      : []),
    ...(short > 0
      ? [
          `There ${short === 1 ? "is" : "are"} ${counted(short, "place")} too few for all the ${nouns(0)}. You can change the numbers in the next step.`,
        ]
      : []),
    ...(facts.noChoices
      ? [`${some(facts.noChoices, 0)} listed nothing that is on offer, and cannot be placed.`]
      : []),
  ];
  const remarks = facts.notes.filter(
    (note) =>
      !isAboutFile(note) && !note.includes(" does not rank") && !facts.rules.includes(note),
  );
  remarks.push(...facts.rules);
  const [left, right] = facts.readBack;
  return card(
    `${some(lefts, 0)}, and ${some(rights, 1)} with ${counted(facts.places, "place")}`,
    paragraph(
      "Compare this with your spreadsheet. If it is wrong, change the labels on the tables below.",
      facts.hasAbsent ? " The totals leave out any that are withdrawn or cancelled." : "",
      facts.leavesOut ? " Names that you left out are not read back." : "",
      facts.addsUnlisted ? " A list may end with names that your recipe added, tied for last." : "",
    ),
    html(
      "blockquote",
      {},
      paragraph(left ?? ""),
      paragraph(right ?? `The ${nouns(1)} do not rank the ${nouns(0)}.`),
    ),
    remarks.length ? bullets(remarks) : [],
    cautions.map((words) => html("p", { class: "caveat" }, words)),
    html(
      "div",
      { class: "next spread" },
      button("Use other words for them", renameDialog),
      onward(),
    ),
  );
}

function renameDialog() {
  const inputs = state.reading.nouns.map((value) =>
    html("input", { value, required: "", maxlength: 49 }),
  );
  const rename = () => (
    byId("dialog").close(),
    act("rename", { nouns: inputs.map(({ value }) => value) })
  );
  openDialog(
    "What do you call them?",
    quiet("One of each, such as pupil and club. An odd plural goes after a slash: Kind/Kinder."),
    form(
      rename,
      "Use these",
      labelled("One who applies", inputs[0]),
      labelled("What they apply to", inputs[1]),
    ),
  );
}

function answersGiven() {
  if (!state.history.length) return [];
  const undo = button("Undo the last", () => act("undo"), { id: "undo" });
  return card(
    "What you have said",
    bullets(state.history),
    undo,
    quiet("Your own files are not changed."),
  );
}

function sheetCard(sheet, isAsked, focused) {
  const other = isOfDetails(sheet) ? `More about each ${rowNoun(sheet)}` : SHEET_TITLES[sheet.role];
  const what = SIDE_ROLES.includes(sheet.role)
    ? `Each ${rowNoun(sheet)}${sheet.layout === "names" ? "" : "’s choices"}`
    : (other ?? capital(sheet.role.replace("_", " ")));
  const source = sheet.file + (sheet.sheet ? `, sheet “${sheet.sheet}”` : "");
  const title = [what, " ", html("span", { class: "quiet" }, source)];
  return card(title, isAsked ? question() : [], sheetView(sheet, focused), shapeMenus(sheet));
}

function question() {
  const { problems, moreProblems, answers } = state.reading;
  const hasNames = problems.some(({ candidates }) => candidates.length);
  const choices = answers.map(([says, example], number) => {
    const isTelling =
      example &&
      (answers.length < 2 || answers.some((other) => other[1] !== example)) &&
      !/^(Correct|Add|Leave out) /.test(says);
    const aside = isTelling ? [" ", html("small", {}, `For example: ${example}`)] : [];
    return button([says, ...aside], () => act("answer", { number }));
  });
  const byHand = "Change a label on the table, or mend the file and drop it here again.";
  return html(
    "div",
    { class: "question" },
    html(
      "h3",
      { id: "question", tabindex: -1 },
      answers.length > 1 ? "Which is right?" : "This needs your attention",
    ),
    problems
      .map((problem, index) => [
        paragraph(problem.message),
        answers.length ? [] : correction(problem, index),
      ])
      .flat(2),
    moreProblems ? paragraph(`There are ${figure(moreProblems)} more.`) : [],
    answers.length ? html("div", { class: "answers" }, choices) : [],
    answers.length && hasNames
      ? html(
          "details",
          {},
          html("summary", {}, "It should be another name"),
          problems.flatMap(correction),
        )
      : [],
    paragraph(answers.length ? `None of these? ${byHand}` : byHand),
  );
}

function correction({ text, candidates }, index) {
  if (!candidates.length) return [];
  const names = html(
    "datalist",
    { id: `names-${index}` },
    candidates.map((value) => html("option", { value })),
  );
  const input = html("input", { list: names.id, required: "", autocomplete: "off" });
  const correct = form(
    () => act("correct", { text, name: input.value }),
    "Correct",
    labelled(`“${text}” should be`, input),
    names,
  );
  correct.append(button("Leave it out", () => act("leave_out", { text })));
  return [correct];
}

const isAboutFile = (note) => state.files.some(({ name }) => note.startsWith(name));
const readingNotes = () =>
  card("Notes on the reading", bullets(state.facts.notes.filter(isAboutFile)));
