// Changing the species, pass or stage of many rows at once. The list of a pass and the sheet both use it.

import { isSighting, passesOf } from "../rules/passes.js";
import { counted, describe } from "../rules/words.js";
import { edit } from "../store/edits.js";
import { get } from "../store/rows.js";
import { button, h, sheet } from "../ui/dom.js";
import { chooseSpecies } from "../ui/species.js";
import { chooseStage } from "../ui/stages.js";

export const usualFate = (pass) => (isSighting(pass) ? "seen" : "released");

// Left as only seen, a fish that is moved from a dive to a netting pass would be in no catch.
export function movedTo(pass, fish) {
  const hasUsualFate = fish.fate === usualFate(get(fish.fishing_pass));
  return { fishing_pass: pass.id, fate: hasUsualFate ? usualFate(pass) : fish.fate };
}

export function editWhatDiffers(row, values) {
  return edit(
    row,
    Object.fromEntries(Object.entries(values).filter(([name, value]) => (row[name] ?? null) !== value)),
  );
}

function choosePass(visit, then) {
  sheet("Move to", (close) => {
    const choose = (pass) => {
      close();
      then(pass);
    };
    return h(
      "div.choices",
      passesOf(visit).map((pass) => button(describe(pass), () => choose(pass))),
    );
  });
}

// `selected()` gives the rows. `store(changes, words)` is called once a value has been chosen for them.
export function bulkButtons({ visit, survey, selected, store }) {
  const change = (what, valuesFor) => {
    const rows = selected();
    const changes = rows.flatMap((row) => editWhatDiffers(row, valuesFor(row)));
    store(changes, `Changed the ${what} of ${counted(rows.length, "row")}.`);
  };
  const species = () => chooseSpecies(survey, (id) => change("species", () => ({ species: id })));
  const pass = () => choosePass(visit, (to) => change("pass", (row) => movedTo(to, row)));
  const stage = () => {
    const present = [...new Set(selected().map((row) => row.species))];
    chooseStage(survey, present, (name) => change("stage", () => ({ size_class: name })));
  };
  return [button("Species", species), button("Pass", pass), button("Stage", stage)];
}
