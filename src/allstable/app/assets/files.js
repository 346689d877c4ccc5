// Step 1: getting the files in, and saying which is which.

async function addFiles(files) {
  byId("alert").replaceChildren();
  const refusals = [];
  for (const file of files) {
    if (file.size > state.mostBytes) complain(`${file.name} is too large: the limit is 2 GB.`);
    else if (
      !(await file
        .slice(0, 1)
        .arrayBuffer()
        .catch(() => null))
    )
      complain(`${file.name} cannot be opened. If it is a folder, add the files in it.`);
    else if (await request("upload", { name: file.name }, { method: "POST", body: file })) continue;
    refusals.push(byId("alert").firstChild.firstChild.textContent);
  }
  if (refusals.length < files.length) await act("read");
  if (refusals.length) complain(refusals.join(" "));
}

function filesStep() {
  const input = html("input", { type: "file", multiple: "", hidden: "", id: "picker" });
  input.onchange = () => addFiles([...input.files]).then(() => (input.value = ""));
  return [
    html(
      "section",
      { class: "drop" },
      html("h2", {}, "Drop your spreadsheets here"),
      paragraph(
        "Usually that is two: everyone’s choices, such as a form’s export, and a list of what",
        " they can choose with the number of places at each. Excel and CSV both work.",
      ),
      primary("Choose files", () => input.click()),
      input,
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
  const isUnused = state.files.some(({ unused }) => unused);
  return card(
    "Your files",
    state.files.map(fileRow),
    isUnused
      ? html(
          "p",
          { class: "wrong" },
          "A file is not used. Say what it holds, or remove it. If two files hold choices, copy all their rows into one.",
        )
      : [],
    state.files.some(({ part }) => ["right_order", "left_priority"].includes(part))
      ? html(
          "p",
          { class: "caveat" },
          "One of these will decide who goes first, in place of a lottery. If that is not meant, remove it.",
        )
      : [],
    unfinished(!state.reading),
    state.needsRightSide && !isUnused ? noSecondFile() : [],
    state.openSteps.includes("check")
      ? html("div", { class: "next" }, stepButton("Check how they were read", "check"))
      : [],
  );
}

function fileRow({ name, part: own, unused }, index) {
  const choices = own ? state.parts : { "": "What does it hold?", ...state.parts };
  const inRecipe =
    (unused && "Not in the recipe") ||
    (state.recorded.includes(name) && "An earlier result, which plays no part") ||
    (/\.toml$/i.test(name) ? "A saved recipe" : "Read by the recipe");
  const what = state.followsRecipe
    ? html("span", {}, inRecipe)
    : menu(choices, own, (chosen) => act("assign", { name, part: chosen }), {
        id: `part-${index}`,
        "aria-label": `What ${name} holds`,
      });
  const remove = button("Remove", () => act("remove", { name }), {
    "aria-label": `Remove ${name}`,
  });
  return html("div", { class: "file" }, html("strong", {}, name), what, remove);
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
  );
}

function pasteCard() {
  const open = () => {
    const cells = html("textarea", { rows: 8, required: "", "aria-label": "The cells" });
    const add = () => {
      const names = range(99).map((number) => `pasted-${number + 1}.tsv`);
      const free = names.find((name) => !state.files.some((file) => file.name === name));
      byId("dialog").close();
      addFiles([new File([cells.value], free)]);
    };
    const advice = paragraph("Copy one table with its headings, and paste it here.");
    openDialog("Paste cells", advice, form(add, "Add this table", cells));
  };
  const about = quiet("Straight from an open spreadsheet, one table at a time.");
  return card("Paste cells", about, button("Paste a table", open));
}

function sampleCard() {
  const sample = (words, name) => button(words, () => act("try_sample", { name }));
  const both = [sample("Residents", "residents"), sample("Student projects", "projects")];
  const about = quiet("Invented people, in place of any files that you have added.");
  return card("Try a sample", about, html("div", { class: "buttons" }, both));
}

function templateCard() {
  const about = quiet("A blank workbook, with a sheet for choices and one for places.");
  return card(
    "Start from a template",
    about,
    button("Download it", () => save("template.xlsx")),
  );
}

const save = (name) => html("a", { href: address(`download/${name}`), download: name }).click();
