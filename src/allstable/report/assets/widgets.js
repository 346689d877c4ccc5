// Small pieces of interface, for the report and the app. Users' text only ever enters as text nodes.

const PAGE = 15;
const byId = (id) => document.getElementById(id);
const figure = new Intl.NumberFormat("en").format;
const range = (length) => Array.from({ length }, (_, index) => index);
const sum = (numbers) => numbers.reduce((a, b) => a + b, 0);
const largest = (numbers) => numbers.reduce((a, b) => Math.max(a, b), 0);
const capital = (words) => words.charAt(0).toUpperCase() + words.slice(1);
const searchable = (text) => text.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase().trim();
const letter = (index) => String.fromCharCode(65 + index);
const counted = (number, noun) => `${figure(number)} ${noun}${number === 1 ? "" : "s"}`;

function percent(share) {
  if (share > 0 && share < 0.005) return "under 1%";
  return share < 1 && share > 0.995 ? "over 99%" : `${Math.round(100 * share)}%`;
}

function fill(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) node[name] = value;
    else node.setAttribute(name, value);
  }
  node.append(...children.flat());
  return node;
}

const html = (tag, attributes = {}, ...children) =>
  fill(document.createElement(tag), attributes, children);
const svg = (tag, attributes = {}, ...children) =>
  fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
const button = (label, onclick, attributes = {}) =>
  html("button", { type: "button", onclick, ...attributes }, label);

// Redraw a part of the page, and keep the keyboard's focus on the same button of it.
function redraw(container, ...children) {
  const focused = [...container.querySelectorAll("button")].indexOf(document.activeElement);
  container.replaceChildren(...children.flat());
  const buttons = container.querySelectorAll("button");
  if (focused >= 0) buttons[Math.min(focused, buttons.length - 1)]?.focus({ preventScroll: true });
}

// A title that begins with # heads a column of numbers.
function table(titles, rows) {
  const cell = (tag) => (content, column) =>
    html(
      tag,
      titles[column][0] === "#" ? { class: "number" } : {},
      typeof content === "number" ? figure(content) : content,
    );
  const head = html("tr", {}, titles.map((title) => title.replace("#", "")).map(cell("th")));
  const body = rows.map(({ cells, marked }) =>
    html("tr", marked ? { class: "marked" } : {}, cells.map(cell("td"))),
  );
  return html(
    "div",
    { class: "scroll" },
    html("table", {}, html("thead", {}, head), html("tbody", {}, body)),
  );
}

// Returns a function that shows items in the container, a page at a time.
function pagedTable(container, titles, toRow) {
  const [body, count] = [html("div"), html("span", { class: "quiet" })];
  const [back, next] = [button("Previous", () => turn(-1)), button("Next", () => turn(1))];
  const pager = html("div", { class: "buttons pager" }, count, back, next);
  let [items, page] = [[], 0];
  function turn(by) {
    const last = Math.max(0, Math.ceil(items.length / PAGE) - 1);
    page = Math.min(page + by, last);
    const shown = items.slice(page * PAGE, (page + 1) * PAGE);
    redraw(body, table(titles, shown.map(toRow)));
    count.textContent = `${figure(page * PAGE + 1)}–${figure(page * PAGE + shown.length)} of ${figure(items.length)}`;
    [back.disabled, next.disabled] = [page === 0, page === last];
    pager.style.display = last ? "" : "none";
  }
  container.append(body, pager);
  return (newItems, restart = false) => {
    [items, page] = [newItems, restart ? 0 : page];
    turn(0);
  };
}
