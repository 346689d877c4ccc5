// The pieces that every step uses.

import { button, byId, figure, html, pagedTable } from "../../report/assets/widgets.js";
import { act, facts, state } from "./server.js";

/** @import {Attributes, Child, Children} from "../../report/assets/widgets.js" */
/** @import {Figures, Rows} from "./types.js" */
/** @typedef {HTMLElement & {refresh?: () => unknown}} Part */

/** @param {number} side */
export const noun = (side) => facts().nouns[side];
/** @param {number} side */
export const nouns = (side) => facts().plurals[side];
/** @param {number} number @param {number} side */
export const some = (number, side) =>
  `${figure(number)} ${number === 1 ? noun(side) : nouns(side)}`;

/** @param {Children[]} children */
export const paragraph = (...children) => html("p", {}, ...children);
/** @param {Children[]} children */
export const quiet = (...children) => html("p", { class: "quiet" }, ...children);
/** @param {string} words */
export const caveat = (words) => html("p", { class: "caveat" }, words);
/** @param {Children[]} children */
export const buttons = (...children) => html("div", { class: "buttons" }, ...children);
/** @param {Children[]} children */
export const onward = (...children) => html("div", { class: "next" }, ...children);
/** @param {Children[]} items */
export const bullets = (items) =>
  html(
    "ul",
    {},
    items.map((item) => html("li", {}, item)),
  );
/** @param {Children} title @param {Children[]} children */
export const card = (title, ...children) => html("section", {}, html("h2", {}, title), ...children);
/** @param {Children} title @param {Children[]} children */
export const folded = (title, ...children) =>
  html("details", {}, html("summary", {}, title), ...children);
/** @param {string} words @param {Child} control */
export const labelled = (words, control) => html("label", {}, `${words} `, control);
/** @param {string} words @param {() => unknown} onclick */
export const primary = (words, onclick) => button(words, onclick, { class: "primary" });

/** @param {() => unknown} submit @param {string} words @param {Children[]} children */
export function form(submit, words, ...children) {
  /** @param {Event} event */
  const onsubmit = (event) => {
    event.preventDefault();
    submit();
  };
  return html(
    "form",
    { class: "buttons", onsubmit },
    ...children,
    html("button", { type: "submit" }, words),
  );
}

/**
 * @param {Record<string, string>} choices @param {string} chosen
 * @param {(value: string) => unknown} change @param {Attributes} attributes
 */
export function menu(choices, chosen, change, attributes = {}) {
  const options = Object.entries(choices).map(([value, words]) =>
    html("option", { value, ...(value === chosen && { selected: "" }) }, words),
  );
  const select = html("select", attributes, options);
  select.onchange = () => change(select.value);
  return select;
}

/** @param {string} id @param {Children} words @param {boolean} isOn @param {(isOn: boolean) => unknown} change */
export function tick(id, words, isOn, change) {
  const box = html("input", { type: "checkbox", id, ...(isOn && { checked: "" }) });
  box.onchange = () => change(box.checked);
  return html("label", { class: "tick" }, box, html("span", {}, words));
}

/** @param {Figures} pairs */
export function figures(pairs, size = "") {
  const items = pairs.map(([number, words]) =>
    html("div", {}, html("dt", {}, words), html("dd", {}, number)),
  );
  return html("dl", { class: `figures ${size}` }, items);
}

/** The figure stands beside it. @param {number} value @param {number} most */
export function gauge(value, most) {
  const filled = html("div");
  filled.style.width = `${Math.min(100, (100 * value) / Math.max(1, most))}%`;
  return html("div", { class: "gauge", "aria-hidden": true }, filled);
}

/** @param {string} id @param {string[]} titles @param {Rows} given */
export function rowsTable(id, titles, { count, rows }) {
  const list = html("div", { id });
  if (count) pagedTable(list, titles, (/** @type {string[]} */ cells) => ({ cells }))(rows);
  return [
    list,
    ...(count > rows.length ? [quiet(`The first ${figure(rows.length)} are listed.`)] : []),
  ];
}

const dialog = /** @type {HTMLDialogElement} */ (byId("dialog"));
export const closeDialog = () => dialog.close();

/** @param {Children} title @param {Children[]} children @param {Child[]} actions */
export function openDialog(title, children, actions = []) {
  const last = onward(button("Close", closeDialog), actions);
  dialog.close();
  dialog.replaceChildren(html("h2", { id: "dialog-title" }, title), ...children.flat(), last);
  dialog.showModal();
}

/** Each closes the dialog, and does its deed. @param {[string, () => unknown][]} deeds */
export function answers(deeds) {
  const each = deeds.map(([words, deed]) =>
    button(words, () => {
      closeDialog();
      deed();
    }),
  );
  return html("div", { class: "answers short" }, each);
}

// What stands in a step whose work failed or was cancelled.
export function unfinished() {
  if (state.progress || !state.error) return [];
  const again = /cancelled|Try again/.test(state.error)
    ? button("Carry on", () => act("retry"))
    : [];
  return html("div", { class: "question", role: "alert" }, paragraph(state.error), again);
}

/**
 * Redraws a part only when what it shows has changed, and keeps the keyboard's place in it.
 * While work is under way and `isAwaited`, the old contents stay, so that the page does not jump.
 * @param {() => unknown} shows @param {() => Children | Children[]} contents
 * @returns {Part}
 */
export function part(shows, contents, isAwaited = () => false) {
  const node = html("div");
  let [shown, focused] = ["", ""];
  const refresh = () => {
    if (node.contains(document.activeElement)) focused = document.activeElement?.id ?? "";
    node.inert = Boolean(state.progress) && isAwaited();
    if (node.inert) return;
    const now = JSON.stringify([shows()]);
    if (now !== shown) node.replaceChildren(...[contents()].flat(2));
    if (focused && now !== shown) byId(focused)?.focus({ preventScroll: true });
    [shown, focused] = [now, ""];
  };
  return Object.assign(node, { refresh });
}
