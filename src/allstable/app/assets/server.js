// Talking to the app's server, which holds all the state.

import { button, byId, html } from "../../report/assets/widgets.js";

/** @import {Facts, State} from "./types.js" */

const token = new URLSearchParams(location.search).get("token") ?? "";
const GONE = "The app has stopped. Start it again, and open the new address that it prints.";

/** @type {State} */
export let state;
let draw = () => {};
let isPolling = false;
/** @type {Set<{doing: string, began: number}>} */
const awaited = new Set();

// Steps 3 and 4 are only open once there are these.
export const facts = () => /** @type {Facts} */ (state.facts);

/** @param {string} words */
export function complain(words) {
  const dialog = byId("dialog");
  const close = button("Close", () => byId("alert").replaceChildren());
  // The rest of the page is inert behind a dialog.
  dialog.querySelector(".wrong")?.remove();
  if (dialog.hasAttribute("open"))
    dialog.lastChild?.before(html("p", { class: "wrong", role: "alert" }, words));
  else
    byId("alert").replaceChildren(
      html("div", { class: "message" }, html("span", {}, words), close),
    );
  return null;
}

/**
 * The response if it is a file, or else its value. It is null once the failure has been told.
 * @param {string} path
 * @param {{query?: Record<string, string | number>, body?: object, doing?: string, failed?: typeof complain}} options
 * @returns {Promise<any>}
 */
export async function request(path, { query = {}, body, doing, failed = complain } = {}) {
  const sent = body && { method: "POST", body: body instanceof Blob ? body : JSON.stringify(body) };
  const work = { doing: doing ?? "", began: performance.now() };
  if (doing) awaited.add(work);
  drawProgress();
  try {
    const response = await fetch(`/${path}?${new URLSearchParams({ ...query, token })}`, sent);
    if (!response.ok) return failed(await response.text());
    if (response.headers.has("Content-Disposition")) return response;
    const answer = await response.json();
    return answer?.refusal ? failed(answer.refusal) : answer;
  } catch {
    return failed(GONE);
  } finally {
    awaited.delete(work);
    drawProgress();
  }
}

/** @param {string} name @param {object} values */
export async function act(name, values = {}) {
  byId("alert").replaceChildren();
  /** @type {Record<string, number>} */
  const query = state.reading && name !== "read" ? { reading: state.reading.number } : {};
  const next = await request(`do/${name}`, { query, body: values, doing: "Working" });
  adopt(next ?? (await request("state")));
}

/** @param {Response} response */
export async function save(response) {
  const name = response.headers.get("Content-Disposition")?.split("''")[1] ?? "";
  const href = URL.createObjectURL(await response.blob());
  html("a", { href, download: decodeURIComponent(name) }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

/** @param {() => void} drawing */
export async function start(drawing) {
  draw = drawing;
  setInterval(drawProgress, 250);
  adopt(await request("state"));
}

/** @param {State | null} next */
async function adopt(next) {
  if (!next || next.version < state?.version) return;
  const isNew = next.version !== state?.version;
  state = next;
  if (isNew) draw();
  drawProgress();
  if (!state.progress || isPolling) return;
  isPolling = true;
  const later = await request("state", { query: { after: state.version } });
  isPolling = false;
  adopt(later && later.version < state.version ? state : later);
}

// Work that ends at once shows nothing.
function drawProgress() {
  const [own] = awaited;
  const waited = own ? (performance.now() - own.began) / 1000 : 0;
  const [doing, done, total, seconds] = state?.progress ?? [own?.doing ?? "", 0, 0, waited];
  byId("step").setAttribute("aria-busy", String(Boolean(!state || state.progress || own)));
  byId("working").hidden = seconds < 0.4;
  if (seconds < 0.4) return;
  if (byId("doing").textContent !== doing) byId("doing").textContent = doing;
  byId("seconds").textContent = `${Math.floor(seconds)} s`;
  if (total) Object.assign(byId("bar"), { max: total, value: done });
  else byId("bar").removeAttribute("value");
}
