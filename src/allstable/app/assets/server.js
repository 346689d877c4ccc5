// Talking to the app's server, which holds all the state; and the pieces that every step uses.

const token = new URLSearchParams(location.search).get("token");
const address = (path, query = {}) => `/${path}?${new URLSearchParams({ ...query, token })}`;
const GONE = "The app has stopped. Start it again, and open the new address that it prints.";

let state = null;
let polling = 0;

// Resolves to null after it has shown why the request failed.
async function request(path, query, options) {
  const response = await fetch(address(path, query), options).catch(() => null);
  if (!response) return complain(GONE);
  if (!response.ok) return complain(await response.text());
  const answer = await response.json();
  return answer?.refusal ? complain(answer.refusal) : (answer ?? true);
}

const view = (name, query) => request(`view/${name}`, query);

async function act(name, values = {}) {
  byId("alert").replaceChildren();
  // What was typed but not applied must not be lost on the way to the results.
  for (const node of values.step === "results" ? document.querySelectorAll(".pending") : []) {
    if (!node.unapplied()) continue;
    node.scrollIntoView({ block: "center" });
    return complain(node.unapplied());
  }
  const query = state.reading && name !== "read" ? { reading: state.reading.number } : {};
  const next = await request(`do/${name}`, query, { method: "POST", body: JSON.stringify(values) });
  adopt(next ?? (await view("state")));
}

function adopt(next) {
  if (!next || next.version < state?.version) return;
  const isNew = next.version !== state?.version;
  state = next;
  if (isNew) draw();
  drawProgress();
  clearTimeout(polling);
  if (state.progress) polling = setTimeout(async () => adopt(await view("state")), 100);
}

function complain(words) {
  const close = button("Close", () => byId("alert").replaceChildren());
  byId("alert").replaceChildren(html("div", { class: "message" }, html("span", {}, words), close));
  return null;
}

const noun = (side) => state.facts?.nouns[side] ?? state.reading.nouns[side].split("/")[0];
const nouns = (side) => state.facts.plurals[side];
const some = (number, side) => `${figure(number)} ${number === 1 ? noun(side) : nouns(side)}`;

const ORDINALS = new Intl.PluralRules("en", { type: "ordinal" });
const ordinal = (number) =>
  figure(number) + ({ one: "st", two: "nd", few: "rd" }[ORDINALS.select(number)] ?? "th");
const whichChoice = (number, after = "") =>
  number ? ordinal(number) + after : "not on their list";

const paragraph = (...children) => html("p", {}, ...children);
const quiet = (...children) => html("p", { class: "quiet" }, ...children);
const bullets = (items) =>
  html(
    "ul",
    {},
    items.map((item) => html("li", {}, item)),
  );
const card = (title, ...children) => html("section", {}, html("h2", {}, title), ...children);
const labelled = (words, control) => html("label", {}, `${words} `, control);
const primary = (words, onclick) => button(words, onclick, { class: "primary" });
const stepButton = (words, step) => primary(words, () => act("go", { step }));

function form(submit, words, ...children) {
  const onsubmit = (event) => (event.preventDefault(), submit());
  const send = html("button", { type: "submit" }, words);
  return html("form", { class: "buttons", onsubmit }, ...children, send);
}

function menu(choices, chosen, onchange, attributes = {}) {
  const options = Object.entries(choices).map(([value, words]) =>
    html("option", { value, ...(value === chosen && { selected: "" }) }, words),
  );
  return html(
    "select",
    { onchange: ({ target }) => onchange(target.value), ...attributes },
    options,
  );
}

function figures(pairs, size = "") {
  const item = ([number, words]) => html("div", {}, html("dt", {}, words), html("dd", {}, number));
  return html("dl", { class: `figures ${size}` }, pairs.map(item));
}

function openDialog(title, ...children) {
  const dialog = byId("dialog");
  const close = html(
    "div",
    { class: "next" },
    button("Close", () => dialog.close()),
  );
  dialog.replaceChildren(html("h2", { id: "dialog-title" }, title), ...children, close);
  dialog.showModal();
}

// What stands in a step whose work failed or was cancelled.
function unfinished(isMissing) {
  if (state.progress || !(state.error || isMissing)) return [];
  const words = state.error ?? "The work was cancelled before it was complete.";
  const again = state.error ? [] : paragraph(button("Carry on", () => act("retry")));
  return html("div", { class: "question", role: "alert" }, paragraph(words), again);
}

// Redraws a part only when what it shows has changed, and keeps the keyboard's place in it.
// While work is under way and `isAwaited`, the old contents stay, so that the page does not jump.
function part(shows, contents, isAwaited = () => false) {
  const node = html("div");
  let shown;
  node.refresh = () => {
    node.inert = Boolean(state.progress) && isAwaited();
    if (node.inert || shown === (shown = JSON.stringify(shows()))) return;
    const focused = node.contains(document.activeElement) && document.activeElement.id;
    node.replaceChildren(...[contents()].flat(2));
    if (focused) byId(focused)?.focus({ preventScroll: true });
  };
  return node;
}
