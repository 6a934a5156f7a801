// Records in a few words.

import { get, partsOf } from "../store/rows.js";
import { surveyOf } from "../store/surveys.js";
import * as types from "../store/types.js";
import { dateInWords } from "./dates.js";
import { codeOf, isTag } from "./fish.js";
import { nounOf } from "./passes.js";
import { measure } from "./units.js";

// The class of a count that is not to be shared among classes like the measured fish.
export const UNSIZED = "unsized";
export const classLabel = (name) => (name === UNSIZED ? "unclassed" : name);

export const capital = (text) => text.charAt(0).toUpperCase() + text.slice(1);
export const counted = (count, noun, plural = `${noun}s`) =>
  `${count.toLocaleString("en")} ${count === 1 ? noun : plural}`;
export const listed = (...facts) => facts.flat().filter(Boolean).join(", ");

const chosen = (row, name) => types.choiceLabel(row.type, name, row[name]);
const lower = (row, name) => chosen(row, name).toLowerCase();
const sizes = (row) => ["length_mm", "weight_g"].map((name) => measure(name, row[name], surveyOf(row)));
const howMany = (row, name) => (row.count === 1 ? name : `${row.count} × ${name}`);

export function markInWords(mark) {
  if (mark.event === "lost") return "Marked, tag lost";
  const kind = { pit: "PIT", anchor: "Anchor", clip: "clip", dye: "dye" }[mark.kind];
  const words = isTag(mark.kind)
    ? [kind, mark.colour, codeOf(mark) || "tag, not read"]
    : [mark.colour, codeOf(mark), kind];
  return capital(words.filter(Boolean).join(" "));
}

const markWithEvent = (mark) => markInWords(mark) + (mark.event === "lost" ? "" : ` ${mark.event}`);

const WORDS = {
  [types.VISIT]: (row) => listed(get(row.site)?.name ?? "Visit", dateInWords(row.date)),
  [types.PASS]: (row) =>
    listed(`${capital(nounOf(row.gear))} ${row.number}`, row.lane && `lane ${row.lane}`, row.observer),
  [types.CATCH]: (row) =>
    listed(
      howMany(row, get(row.species)?.name ?? "Fish"),
      classLabel(row.size_class),
      sizes(row),
      ["died", "kept"].includes(row.fate) && row.fate,
      partsOf(row.id, types.MARK).map(markWithEvent),
    ),
  [types.MARK]: markWithEvent,
  [types.REDD]: (row) => `Redd ${row.name}`.trim(),
  [types.REDD_SIGHTING]: (row) => listed(describe(get(row.redd)), chosen(row, "age_class")),
  [types.CARCASS]: (row) =>
    listed(
      howMany(row, `${get(row.species)?.name ?? "Unknown"} carcass`),
      row.tag && `tag ${row.tag}`,
      row.sex,
      sizes(row),
    ),
  [types.CARCASS_SIGHTING]: (row) => listed(describe(get(row.carcass)), row.action, lower(row, "freshness")),
  [types.SAMPLE]: (row) => `${chosen(row, "kind")} ${row.label}`.trim(),
  [types.PHOTOGRAPH]: (row) =>
    listed("Photograph", describe(get(row.catch ?? row.redd ?? row.carcass ?? row.visit)), row.caption),
  [types.DRAW]: (row) => `Phase ${row.phase} draw: ${row.selected ? "selected" : "not selected"}`,
  [types.SUBMISSION]: () => "Submission for review",
  [types.SITE]: (row) => `Site ${row.name}`,
  [types.SPECIES]: (row) => `Species ${row.name}`,
};

export const describe = (row) => (row ? WORDS[row.type](row) : "A record");

// "R07" is followed by "R08".
export function following(name) {
  const [, stem, digits] = name?.match(/^(.*?)(\d{1,9})$/) ?? [];
  return digits ? stem + String(Number(digits) + 1).padStart(digits.length, "0") : "";
}
