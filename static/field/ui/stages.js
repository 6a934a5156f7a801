// Choosing a stage or size class.

import { classesOf } from "../rules/stages.js";
import { UNSIZED } from "../rules/words.js";
import { allOf } from "../store/rows.js";
import { CATCH } from "../store/types.js";
import { button, h, sheet } from "./dom.js";
import { Fields, form } from "./form.js";

// `species` are ids. `extra` are names to offer besides their classes and those in use.
export function chooseStage(survey, species, then, extra = []) {
  sheet("Stage or size class", (close) => {
    const choose = (name) => {
      close();
      then(name);
    };
    const used = allOf(CATCH, survey.project).filter((row) => species.includes(row.species));
    const names = new Set([
      ...species.flatMap((id) => classesOf(survey, id)),
      ...extra,
      ...used.map((row) => row.size_class),
    ]);
    const fields = new Fields(CATCH, { size_class: "" }, survey);
    const other = fields.grid(fields.one("size_class", { label: "another, such as fry or 100-150 mm" }));
    return [
      h(
        "div.choices",
        [...names].filter((name) => name && name !== UNSIZED).map((name) => button(name, () => choose(name))),
        button("Unclassed: not like those measured", () => choose(UNSIZED)),
        button("None", () => choose("")),
      ),
      form({ label: "Use it", save: () => fields.all().size_class, done: choose, cancel: close }, other).node,
    ];
  });
}
