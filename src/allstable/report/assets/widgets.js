// Small pieces of interface, for the report and the app. Users' text only ever enters as text nodes.

/** @typedef {Node | string} Child */
/** @typedef {Child | Child[]} Children */
/** @typedef {Record<string, string | number | boolean | ((event: any) => unknown)>} Attributes */
/** @typedef {{cells: (Child | number)[], marked?: boolean}} Row */

export const PAGE = 15;
/** @param {string} id */
export const byId = (id) => /** @type {HTMLElement} */ (document.getElementById(id));
export const figure = new Intl.NumberFormat("en").format;
/** @param {number} length */
export const range = (length) => Array.from({ length }, (_, index) => index);
/** @param {number[]} numbers */
export const sum = (numbers) => numbers.reduce((a, b) => a + b, 0);
/** @param {number[]} numbers */
export const largest = (numbers) => numbers.reduce((a, b) => Math.max(a, b), 0);
/** @param {string} words */
export const capital = (words) => words.charAt(0).toUpperCase() + words.slice(1);
/** @param {string} text */
export const searchable = (text) =>
  text.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase().trim();
/** @param {number} index */
export const letter = (index) => String.fromCharCode(65 + index);
/** @param {number} number @param {string} noun */
export const counted = (number, noun) => `${figure(number)} ${noun}${number === 1 ? "" : "s"}`;

/** @param {number} share */
export function percent(share) {
  if (share > 0 && share < 0.005) return "under 1%";
  return share < 1 && share > 0.995 ? "over 99%" : `${Math.round(100 * share)}%`;
}

/** @template {Element} E @param {E} node @param {Attributes} attributes @param {Children[]} children */
function fill(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") Object.assign(node, { [name]: value });
    else node.setAttribute(name, String(value));
  }
  node.append(...children.flat());
  return node;
}

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag @param {Attributes} attributes @param {Children[]} children
 */
export const html = (tag, attributes = {}, ...children) =>
  fill(document.createElement(tag), attributes, children);
/** @param {string} tag @param {Attributes} attributes @param {Children[]} children */
export const svg = (tag, attributes = {}, ...children) =>
  fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
/** @param {Children} label @param {() => unknown} onclick @param {Attributes} attributes */
export const button = (label, onclick, attributes = {}) =>
  html("button", { type: "button", onclick, ...attributes }, label);

/**
 * Redraw a part of the page, and keep the keyboard's focus on the same button of it.
 * @param {HTMLElement} container @param {Children[]} children
 */
export function redraw(container, ...children) {
  const buttons = () => [...container.querySelectorAll("button")];
  const focused = buttons().findIndex((each) => each.matches(":focus"));
  container.replaceChildren(...children.flat());
  if (focused >= 0) (buttons()[focused] ?? buttons().at(-1))?.focus({ preventScroll: true });
}

/**
 * A title that begins with # heads a column of numbers.
 * @param {string[]} titles @param {Row[]} rows
 */
export function table(titles, rows) {
  /** @type {(tag: "th" | "td") => (content: Child | number, column: number) => Node} */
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

/**
 * Returns a function that shows items in the container, a page at a time.
 * @template T
 * @param {HTMLElement} container @param {number} size @param {(shown: T[]) => Children} draw
 */
export function paged(container, size, draw) {
  const [body, count] = [html("div"), html("span", { class: "quiet" })];
  const [back, next] = [button("Previous", () => turn(-1)), button("Next", () => turn(1))];
  const pager = html("div", { class: "buttons pager" }, count, back, next);
  /** @type {T[]} */
  let items = [];
  let page = 0;
  /** @param {number} by */
  function turn(by) {
    const last = Math.max(0, Math.ceil(items.length / size) - 1);
    page = Math.min(page + by, last);
    const shown = items.slice(page * size, (page + 1) * size);
    redraw(body, draw(shown));
    count.textContent = `${figure(page * size + 1)}–${figure(page * size + shown.length)} of ${figure(items.length)}`;
    [back.disabled, next.disabled] = [page === 0, page === last];
    pager.style.display = last ? "" : "none";
  }
  container.append(body, pager);
  return (/** @type {T[]} */ newItems, restart = false) => {
    [items, page] = [newItems, restart ? 0 : page];
    turn(0);
  };
}

/** @template T @param {HTMLElement} container @param {string[]} titles @param {(item: T) => Row} toRow */
export const pagedTable = (container, titles, toRow) =>
  paged(container, PAGE, (/** @type {T[]} */ shown) => table(titles, shown.map(toRow)));
