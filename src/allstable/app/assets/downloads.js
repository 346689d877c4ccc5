// The files to take away. Each is of the allocation that this page shows.

import { button } from "../../report/assets/widgets.js";
import { isForChanged } from "./letters.js";
import { buttons, card, caveat, labelled, menu, nouns, primary, quiet, tick } from "./pieces.js";
import { facts, save } from "./server.js";
import { set, settings } from "./settings.js";

/** @import {Shown} from "./shown.js" */

/** @param {Shown} shown */
export function downloadsCard(shown) {
  /** @param {string[]} kinds */
  async function download(...kinds) {
    const columns = shown.rosterBy.filter((title) => title === settings.rosterBy);
    const options = { ranks: settings.ranks, changed: isForChanged(shown), roster_by: columns };
    for (const kind of kinds) {
      const file = await shown.ask("download", { kind, ...options }, "Writing the file");
      if (!file) return;
      await save(file);
    }
  }
  const isMarket = !facts().isGroup;
  const kinds = {
    workbook: "Workbook",
    left: `Letters to ${nouns(0)}`,
    ...(isMarket && { right: `Letters to ${nouns(1)}` }),
    record: "Record",
    ...(shown.result.hasReport && { report: "Report" }),
    csv: "Plain CSV",
  };
  const columns = {
    "": "No column",
    ...Object.fromEntries(shown.rosterBy.map((title) => [title, title])),
  };
  const rosters = labelled(
    "In the workbook, further rosters by",
    menu(columns, settings.rosterBy, (rosterBy) => set({ rosterBy })),
  );
  const come = new Set(facts().differences?.come);
  const untold = shown.unplaced.filter((agent) => come.has(shown.lefts.side.names[agent]));
  const newcomers = `Newcomers without a place have had no change, so find their letters among everyone’s: ${untold
    .slice(0, 12)
    .map((agent) => shown.lefts.name(agent))
    .join(", ")}${untold.length > 12 ? ", and others" : ""}.`;
  const section = card(
    "Download",
    isMarket
      ? tick(
          "unranked",
          "Leave everyone else’s rankings out of the letters",
          !settings.ranks,
          (isOn) => set({ ranks: !isOn }),
        )
      : [],
    shown.result.changes
      ? tick(
          "changed",
          "Write letters only where something has changed",
          settings.changed,
          (changed) => set({ changed }),
        )
      : [],
    untold.length ? caveat(newcomers) : [],
    shown.rosterBy.length ? rosters : [],
    buttons(
      primary("Download the workbook, letters and record", () =>
        download("workbook", "left", "record"),
      ),
      Object.entries(kinds).map(([kind, words]) => button(words, () => download(kind))),
    ),
    quiet(
      "The letters are a table for a mail merge. Keep the record: it holds your files and this result, and you drop it here to open that again.",
      shown.result.hasReport
        ? " The report is a page for a committee, and holds everyone’s choices."
        : "",
    ),
  );
  section.classList.add("downloads");
  return section;
}
