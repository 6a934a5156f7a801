// A visit at a desk: its fish or its tally as a sheet, beside all that the visit shows on a phone.

import { designOf } from "../../rules/passes.js";
import { Journal } from "../../store/journal.js";
import { recall, remember } from "../../store/memory.js";
import { reasons } from "../../store/reasons.js";
import { get } from "../../store/rows.js";
import { CATCH, TYPES } from "../../store/types.js";
import { actions, button, fill, h, linkButton, sheet } from "../../ui/dom.js";
import { chooseSpecies } from "../../ui/species.js";
import { bulkButtons } from "../bulk.js";
import { visitScreen } from "../visit.js";
import { FishTable, lengthKindOf } from "./fish-table.js";
import { listenTo } from "./grid-input.js";
import { Grid } from "./grid.js";
import { TallyTable } from "./tally-table.js";

const DESK_WIDTH = "(min-width: 1000px)";
// The side is drawn when typing pauses, as it reads every fish.
const PAUSE_MS = 250;
const TABLES = {
  fish: [FishTable, "Fish", "Type a length and Enter. Pass and species (or its code) carry over."],
  tally: [
    TallyTable,
    "Counts by pass",
    "Measured fish add to these. Type 0 for a pass that caught nothing. A count with no stage is taken to be like the measured fish; if it is not, give it the stage “unclassed”.",
  ],
};
const KEYS = [
  ["Enter, Tab, arrows", "store the cell and move on"],
  ["Shift with an arrow or a click", "select a range; a row's number selects the row"],
  ["Ctrl+D", "fill down"],
  ["Ctrl+Enter", "put what is typed in the whole range"],
  ["Ctrl+C, Ctrl+V", "copy or paste a block, with or without headings"],
  ["Ctrl+Z, Ctrl+Y", "undo, redo"],
  ["Delete", "clear cells, or remove whole rows"],
  ["F2, Esc", "change part of a cell; drop what is typed"],
  ["Alt+↓", "find or add a species"],
];

// Redds and carcasses are no rows of fish, so their visits open as on a phone.
export function visitAtAnyWidth(visit, survey) {
  const isOfFish = !["redd", "carcass"].includes(designOf(visit));
  if (isOfFish && matchMedia(DESK_WIDTH).matches) return sheetScreen(visit, survey);
  const screen = visitScreen(visit, survey);
  return {
    ...screen,
    draw: () => [screen.draw(), actions(linkButton("Open as a sheet", `#/sheet/${visit.id}`))],
  };
}

function showKeys() {
  const line = ([keys, effect]) => h("tr", h("th", { scope: "row" }, keys), h("td", effect));
  sheet("Keys", () => [h("table", h("tbody", KEYS.map(line))), h("p.help", "On a Mac, ⌘ stands for Ctrl.")]);
}

function lengthKindControl(survey) {
  const option = ([value, label]) => h("option", { value, selected: value === lengthKindOf(survey) }, label);
  const onchange = ({ target }) => remember(`length kind ${survey.project}`, target.value);
  return h(
    "label",
    "New lengths",
    h("select", { onchange }, TYPES[CATCH].fields.length_kind.choices.map(option)),
  );
}

export function sheetScreen(visit, survey) {
  const overview = visitScreen(visit, survey);
  const journal = new Journal();
  const desk = { visit, survey, journal, madePasses: new Set() };
  const grids = {};
  const [tabs, place, side] = [h("div.desk-tabs"), h("div.desk-grid"), h("div")];
  const message = h("p.desk-message", { role: "status" });
  let shown = recall(`sheet ${survey.id}`) === "tally" ? "tally" : "fish";
  let grid, pausing;
  let wasLocked = false;

  const say = (kind, text) => {
    message.dataset.kind = text ? kind : "hint";
    fill(message, text || TABLES[shown][2]);
  };
  // An approval that arrives amid typing locks nothing: those rows are kept, and held for a biologist.
  const whyLocked = () => {
    const now = get(visit.id);
    if (!now || now.deleted) return "This visit has been deleted.";
    if (now.status !== "approved" || reasons.has(visit.id) || journal.done.length) return "";
    const remedy = survey.may_review
      ? "Choose “Correct it, with a reason” first."
      : "A biologist can change it, or send it back.";
    return `This visit is approved. ${remedy}`;
  };
  const unlocked = (work) => () => (whyLocked() ? say("error", whyLocked()) : work());
  const selected = () => grid.table.recordsIn(grid.range.top, grid.range.bottom);
  const finish = (words) => {
    say("plain", words);
    grid.refresh();
    grid.focus();
  };
  const travel = (move, words) =>
    unlocked(() => {
      const ids = move();
      finish(ids.length ? words : "");
      const row = ids.map(grid.table.rowOf).find((found) => found >= 0 && found < grid.table.size - 1);
      if (row !== undefined) grid.moveTo({ row, column: grid.active.column });
    });
  const removeRows = unlocked(() => {
    const { top, bottom } = grid.range;
    finish(grid.table.removeRows(top, bottom));
    grid.moveTo({ row: top, column: grid.active.column });
  });
  const drop = () => {
    grid.cancel();
    finish("");
  };
  const commands = {
    undo: travel(journal.undo, "Undone."),
    redo: travel(journal.redo, "Done again."),
    drop,
    clear() {
      const { left, right } = grid.range;
      const isWholeRows = shown === "fish" && right - left === grid.table.columns.length - 1;
      return isWholeRows ? removeRows() : grid.fillWith("");
    },
    choose() {
      if (grid.column.key !== "species") return;
      drop();
      chooseSpecies(survey, (id) => grid.fillWith(get(id).name));
    },
  };

  const store = (changes, words) => {
    grid.table.store(changes);
    finish(words);
  };
  const forRows = h(
    "span.desk-rows",
    bulkButtons({ visit, survey, selected, store }),
    button("Remove rows", removeRows),
  );
  const needRows = (event) => {
    const obstacle =
      whyLocked() || (!selected().length && "Select the rows first: click one, and Shift+click another.");
    if (!obstacle) return;
    event.stopPropagation();
    say("error", obstacle);
  };
  forRows.addEventListener("click", needRows, { capture: true });
  const lengthKind = lengthKindControl(survey);
  // The cell keeps the focus, so that typing goes on after a click.
  const onmousedown = (event) => event.target.closest("button") && event.preventDefault();
  const tools = h(
    "div.desk-tools",
    { onmousedown },
    tabs,
    button("Undo", commands.undo),
    button("Redo", commands.redo),
    button("Fill down", () => grid.fillDown()),
    forRows,
    button("Keys", showKeys),
  );

  function open(name, takeFocus = true) {
    shown = name;
    remember(`sheet ${survey.id}`, name);
    if (!grids[name])
      listenTo((grids[name] = new Grid(new TABLES[name][0](desk), { say, whyLocked })), commands);
    grid = grids[name];
    forRows.hidden = lengthKind.hidden = name !== "fish";
    const tab = ([key, [, label]]) => button(label, () => open(key), "", { "aria-pressed": key === name });
    fill(tabs, Object.entries(TABLES).map(tab));
    place.replaceChildren(grid.view.node);
    say("plain", "");
    grid.refresh();
    grid.draw(grid.active);
    if (takeFocus) grid.focus();
  }

  function drawSide() {
    if (!get(visit.id)) return;
    fill(side, overview.draw());
  }

  function refresh() {
    grid?.refresh();
    clearTimeout(pausing);
    if (document.activeElement === grid?.box) pausing = setTimeout(drawSide, PAUSE_MS);
    else drawSide();
    if (wasLocked && !whyLocked() && grid) finish("");
    wasLocked = Boolean(whyLocked());
  }

  // Nothing else is done, Submit least of all, while a cell holds what could not be stored.
  const settleFirst = (event) => {
    if (event.target.closest("dialog") || event.target === grid.box || grid.settle()) return;
    event.preventDefault();
    event.stopPropagation();
  };
  const guardUnloading = (event) => grid.mode !== "ready" && event.preventDefault();
  const onResize = () => grid.draw(grid.active);
  const review = h(
    "p.quiet-links",
    h("a", { href: `/surveys/visits/${visit.id}/` }, "Checks, review and history"),
  );
  return {
    title: overview.title,
    detail: overview.detail,
    back: overview.back,
    layout: "at-desk",
    node: h(
      "div.desk",
      h("div.desk-sheet", tools, place, h("div.desk-foot", message, lengthKind)),
      h("div.desk-side", side, review),
    ),
    refresh,
    shown() {
      // On a tablet, the keyboard would cover the visit.
      open(shown, !matchMedia("(pointer: coarse)").matches);
      document.addEventListener("click", settleFirst, { capture: true });
      addEventListener("beforeunload", guardUnloading);
      addEventListener("resize", onResize);
    },
    leave() {
      grid.settle();
      grid.cancel();
      clearTimeout(pausing);
      document.removeEventListener("click", settleFirst, { capture: true });
      removeEventListener("beforeunload", guardUnloading);
      removeEventListener("resize", onResize);
    },
  };
}
