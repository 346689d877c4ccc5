// How this tab shows step 4, and what it downloads. A reload keeps it, and other tabs have their own.

export const settings = {
  view: "places",
  query: "",
  side: 0,
  ranks: true,
  changed: true,
  rosterBy: "",
  above: "",
  below: "",
};
Object.assign(settings, JSON.parse(sessionStorage.getItem("settings") ?? "{}"));

/** @param {Partial<typeof settings>} changes */
export function set(changes) {
  sessionStorage.setItem("settings", JSON.stringify(Object.assign(settings, changes)));
  document.dispatchEvent(new Event("settings"));
}
