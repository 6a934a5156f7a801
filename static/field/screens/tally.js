// The running tally: each species by pass, with bars that show how the catch is falling.

import { catchOf, nounOf, sumOf } from "../rules/passes.js";
import { capital } from "../rules/words.js";
import { get } from "../store/rows.js";
import { h } from "../ui/dom.js";

const BAR = 40;

// The lanes of one dive share a column.
export function columnsOf(passes) {
  const columns = new Map();
  for (const pass of passes) {
    const noun = capital(nounOf(pass.gear));
    const key = `${noun} ${pass.number}`;
    const column = columns.get(key) ?? { noun, number: pass.number, ids: [], fish: [], fished: false };
    column.ids.push(pass.id);
    column.fish = column.fish.concat(catchOf(pass));
    column.fished ||= pass.status !== "not-fished";
    columns.set(key, column);
  }
  return [...columns.values()];
}

export function tallyTable(passes) {
  const columns = columnsOf(passes);
  const totals = columns.map(({ fish }) => sumOf(fish));
  const line = (name, belongs) => {
    const cell = ({ fish, fished }) =>
      h("td", fished || fish.length ? String(sumOf(fish.filter(belongs))) : "–");
    return h("tr", h("th", { scope: "row" }, name), columns.map(cell));
  };
  const heading = ({ noun, number }, index) => {
    const top = BAR - (BAR * totals[index]) / Math.max(1, ...totals);
    const bar = h(
      "svg",
      { width: 24, height: BAR, "aria-hidden": true },
      h("line", { x1: 12, x2: 12, y1: BAR, y2: top }),
    );
    return h("th", { scope: "col" }, bar, columns.length > 4 ? `${noun[0]}${number}` : `${noun} ${number}`);
  };
  const all = columns.flatMap(({ fish }) => fish);
  const died = (fish) => fish.fate === "died";
  const table = h(
    "table.by-pass",
    h("thead", h("tr", h("th", { scope: "col" }, "Species"), columns.map(heading))),
    h(
      "tbody",
      [...new Set(all.map(({ species }) => species))].map((id) =>
        line(get(id)?.name ?? "Unknown", (fish) => fish.species === id),
      ),
    ),
    h(
      "tfoot",
      line("All", () => true),
      all.some(died) && line("Of which died", died),
    ),
  );
  return h("div.scroll", { tabindex: 0, role: "region", "aria-label": "Tally by pass" }, table);
}
