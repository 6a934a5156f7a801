// The sheet's columns, in order. Typing, pasting, copying, filling and the headings all come from this list.
//
// A column has a `key`, a `label` and a `width` in characters. `text(fish, context)` shows a fish, which is
// its record's values with `marks`. `write(fish, text, context)` changes such a fish, or throws a RangeError.
// `carried` ones pass on to the next fish. `headings` are its other names in a pasted block.

import { unitOf } from "../../rules/units.js";
import { capital, classLabel } from "../../rules/words.js";
import { get } from "../../store/rows.js";
import { CATCH, TYPES, choiceLabel } from "../../store/types.js";
import { movedTo, usualFate } from "../bulk.js";
import { otherMarksCell, tagCell, tagEventCell } from "./marks.js";
import { readAmount, readChoice, readCount, readSpecies, readStage, readText } from "./reading.js";

// The column of one of a fish's fields, as the server describes it.
function field(key, about) {
  const described = TYPES[CATCH].fields[key];
  const { kind, choices, longest } = described;
  const numeric = kind === "number" || kind === "integer";
  const show = (value, survey) => {
    if (choices.length) return choiceLabel(CATCH, key, value);
    return String((numeric && value !== null ? unitOf(key, survey).show(value) : value) ?? "");
  };
  const read = (text, survey) => {
    if (!text) return described.default;
    if (numeric) return unitOf(key, survey).store(readAmount(text, { whole: kind === "integer" }));
    return choices.length ? readChoice(text, choices) : readText(text, longest);
  };
  return {
    key,
    label: capital(described.label),
    numeric,
    text: (fish, { survey }) => show(fish[key], survey),
    write: (fish, text, { survey }) => (fish[key] = read(text, survey)),
    ...about,
  };
}

const COLUMNS = [
  {
    key: "pass",
    label: "Pass",
    width: 5,
    carried: true,
    required: true,
    headings: ["run", "dive", "pass number"],
    text: (fish, { passNames }) => passNames.get(fish.fishing_pass) ?? "",
    write(fish, text, { plan }) {
      const pass = plan.read(text);
      Object.assign(fish, fish.id ? movedTo(pass, fish) : { fishing_pass: pass.id, fate: usualFate(pass) });
    },
  },
  {
    key: "species",
    label: "Species",
    width: 15,
    carried: true,
    required: true,
    headings: ["species code", "spp", "sp", "common name"],
    text: (fish) => get(fish.species)?.name ?? "",
    write: (fish, text, { survey }) => (fish.species = readSpecies(text, survey)),
  },
  field("length_mm", { width: 12, headings: ["len"] }),
  field("weight_g", { width: 11, headings: ["wt", "mass"] }),
  field("count", {
    width: 6,
    headings: ["number", "n"],
    write: (fish, text) => (fish.count = readCount(text) ?? 1),
  }),
  {
    key: "size_class",
    label: "Stage",
    width: 9,
    carried: true,
    headings: ["size class", "class", "life stage"],
    text: (fish) => classLabel(fish.size_class),
    write: (fish, text, { survey }) => (fish.size_class = readStage(text, survey, fish.species)),
  },
  { key: "pit", label: "PIT tag", width: 16, headings: ["pit", "pit code"], ...tagCell("pit") },
  { key: "tag_event", label: "Tag is", width: 9, ...tagEventCell },
  { key: "marks", label: "Marks", width: 20, headings: ["mark", "clip"], ...otherMarksCell },
  field("fate", { width: 9 }),
  field("sex", { width: 7 }),
  {
    key: "anchor",
    label: "Anchor tag",
    width: 11,
    headings: ["anchor", "floy", "floy tag"],
    ...tagCell("anchor"),
  },
  field("notes", { width: 24, headings: ["note", "comment", "comments"] }),
];

export function columnsFor(survey) {
  return COLUMNS.map((column) => ({ ...column, label: unitOf(column.key, survey).relabel(column.label) }));
}

const plain = (heading) =>
  heading
    .toLowerCase()
    .replace(/[^\p{L}\d]+/gu, " ")
    .trim();

// A heading may leave out the column's unit, but may not name another.
export function columnHeaded(heading, columns) {
  return columns.findIndex(({ label, headings = [] }) => {
    const [, name, unit = ""] = label.match(/^(.*?)(?: \((.*)\))?$/);
    return [name, ...headings].some((one) => [one, `${one} ${unit}`].map(plain).includes(plain(heading)));
  });
}
