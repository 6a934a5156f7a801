// The rows of a pass. Tap one to correct it, or tick many to change them together.

import { nounOf, sumOf } from "../rules/passes.js";
import { capital, counted, describe } from "../rules/words.js";
import { Journal } from "../store/journal.js";
import { get, partsOf } from "../store/rows.js";
import { CATCH } from "../store/types.js";
import { actions, badge, button, card, h, item, linkButton, list } from "../ui/dom.js";
import { redrawSoon } from "../ui/router.js";
import { approvedNotice } from "./approved.js";
import { bulkButtons } from "./bulk.js";

export function rowsScreen(pass, survey) {
  const journal = new Journal();
  const all = () => partsOf(pass.id, CATCH);
  let ticked = new Set();
  let report = "";

  const selected = () => all().filter(({ id }) => ticked.has(id));
  const select = (rows) => {
    ticked = new Set(rows.map(({ id }) => id));
    report = "";
    redrawSoon();
  };
  const span = () => {
    const rows = all();
    const places = rows.flatMap(({ id }, place) => (ticked.has(id) ? [place] : []));
    return rows.slice(places[0], places[places.length - 1] + 1);
  };
  const toggle = (id) => {
    if (!ticked.delete(id)) ticked.add(id);
    select(selected());
    // Drawing it anew takes the focus.
    queueMicrotask(() => document.querySelector(`.tick[value="${id}"]`)?.focus({ preventScroll: true }));
  };
  const store = (changes, words) => {
    journal.record((apply) => apply(changes));
    select([]);
    report = changes.length ? words : "";
  };
  const undo = () => {
    journal.undo();
    select([]);
  };

  const line = (row, index) => {
    const node = item(
      `#/edit/${row.id}`,
      `${index + 1}. ${describe(row)}`,
      "",
      row.slot.refusal && badge("Refused", "bad"),
    );
    const state = {
      role: "checkbox",
      "aria-checked": ticked.has(row.id),
      "aria-label": `Select row ${index + 1}`,
    };
    node.classList.add("tickable");
    node.prepend(button("", () => toggle(row.id), "tick", { value: row.id, ...state }));
    return node;
  };
  const bar = () => {
    const count = selected().length;
    if (!count)
      return report && h("div.bulk", h("p", h("span", { role: "status" }, report), button("Undo", undo)));
    const between = span().length - count;
    return h(
      "div.bulk",
      h(
        "p",
        h("strong", { role: "status" }, `${count} selected`),
        between > 0 && button(`Add the ${between} between`, () => select(span())),
        button("Clear", () => select([])),
      ),
      actions(bulkButtons({ visit: get(pass.visit), survey, selected, store })),
    );
  };
  const draw = () => {
    const rows = all();
    return [
      approvedNotice(get(pass.visit)),
      actions(
        linkButton(`${capital(nounOf(pass.gear))} settings`, `#/edit/${pass.id}`),
        rows.length > 1 && button("Select all", () => select(all())),
      ),
      card(
        `${counted(rows.length, "row")}, ${sumOf(rows)} fish`,
        list(rows.map(line).reverse()) || h("p", "None yet."),
      ),
      bar(),
    ];
  };
  return { title: describe(pass), detail: "Tap a row to correct it", back: `#/pass/${pass.id}`, draw };
}
