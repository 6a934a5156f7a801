// The sheet's columns, in order. Typing, pasting, copying, filling and the headings all come from this list.
//
// A column has a `key`, a `label` and a `width` in characters. `text(fish, context)` shows a fish, which is
// its record's values with `marks`. `write(fish, text, context)` changes such a fish, or throws a RangeError.
// `carried` ones pass on to the next fish. `headings` are its other names in a pasted block.

import { askedFor, fieldsOf, isGiven, isHidden } from "../../rules/protocol.js";
import { unitOf } from "../../rules/units.js";
import { capital, classLabel } from "../../rules/words.js";
import { isOwnName } from "../../store/own-values.js";
import { get } from "../../store/rows.js";
import { CATCH, TYPES } from "../../store/types.js";
import { movedTo, usualFate } from "../bulk.js";
import { otherMarksCell, tagCell, tagEventCell } from "./marks.js";
import { readAmount, readChoice, readCount, readSpecies, readStage, readText, readTime } from "./reading.js";

const YES_OR_NO = [
  [true, "Yes"],
  [false, "No"],
];
// An own field's number may be anything, such as a serial number or a level below a datum.
const ANY_NUMBER = { least: -1e12, most: 1e12 };

// The column of one of a fish's fields, as the server describes it.
function field(key, about, described = TYPES[CATCH].fields[key]) {
  const { kind, longest } = described;
  const choices = kind === "boolean" ? YES_OR_NO : described.choices;
  const numeric = kind === "number" || kind === "integer";
  const show = (value, survey) => {
    if (!isGiven(value)) return "";
    if (kind === "time") return value.slice(0, 5);
    return (
      choices.find(([one]) => one === value)?.[1] ?? String(numeric ? unitOf(key, survey).show(value) : value)
    );
  };
  const read = (text, survey) => {
    if (!text) return described.default;
    if (kind === "time") return readTime(text);
    if (numeric && isOwnName(key)) return readAmount(text, ANY_NUMBER);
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

// What the survey asks for comes before the tags, and the project's other own fields come last.
export function columnsFor(survey, fish) {
  const described = fieldsOf(survey, CATCH);
  const isNew = (key) => !COLUMNS.some((column) => column.key === key);
  const asked = askedFor(survey, CATCH).flatMap(({ names }) => names);
  const others = Object.keys(described).filter((key) => isOwnName(key) && !asked.includes(key));
  const widthOf = (key) => Math.min(24, Math.max(10, described[key].label.length + 1));
  const columnOf = (key) => field(key, { width: widthOf(key) }, described[key]);
  const columns = [...COLUMNS, ...others.map(columnOf)];
  columns.splice(
    COLUMNS.findIndex(({ key }) => key === "pit"),
    0,
    ...asked.filter(isNew).map(columnOf),
  );
  return columns
    .filter(({ key }) => !isHidden(survey, CATCH, key, fish))
    .map((column) => ({ ...column, label: unitOf(column.key, survey).relabel(column.label) }));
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
