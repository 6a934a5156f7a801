// Reading what is typed in a cell. Each reader gives a value, or throws a RangeError that says what is wrong.

import { pitCode } from "../../rules/pit.js";
import { classesOf, stageKey } from "../../rules/stages.js";
import { readNumber } from "../../rules/units.js";
import { UNSIZED, classLabel } from "../../rules/words.js";
import { allOf } from "../../store/rows.js";
import { CATCH, SPECIES, TYPES } from "../../store/types.js";

// Above this, digits are two sizes run together, or a tag's code that was cut short.
const LARGEST_SIZE = 99_999;
const MOST_SUGGESTED = 4;

export function refuse(message) {
  throw new RangeError(message);
}

// Cells that cannot be stored, each as {row, column, message}.
export class CellFaults extends Error {
  constructor(faults) {
    super(faults[0].message);
    this.faults = faults;
  }
}

// Calls `work` for every cell, and then throws all the faults together.
export function checkEach(cells, work) {
  const faults = [];
  for (const cell of cells) {
    try {
      work(cell);
    } catch (error) {
      if (!(error instanceof RangeError)) throw error;
      faults.push({ row: cell.row, column: cell.column, message: error.message });
    }
  }
  if (faults.length) throw new CellFaults(faults);
}

export function readAmount(text, { whole = false, least = 0, most = LARGEST_SIZE } = {}) {
  if (pitCode(text)) refuse(`“${text}” is a tag's code, and belongs under PIT tag.`);
  let number;
  try {
    number = readNumber(text);
  } catch (error) {
    refuse(text.includes(",") ? `“${text}”: ${error.message}` : `“${text}” is not a number.`);
  }
  if (number === null) return null;
  if (whole && !Number.isInteger(number)) refuse(`“${text}” is not a whole number.`);
  if (number < least || number > most)
    refuse(`“${text}” is not from ${least} to ${most.toLocaleString("en")}.`);
  return number;
}

export const readCount = (text) => readAmount(text, { whole: true, most: TYPES[CATCH].fields.count.most });

// Any start of a choice will do, if no other starts so.
export function readChoice(text, choices) {
  const typed = text.toLowerCase();
  const matching = (test) =>
    choices.filter((names) => names.some((name) => test(String(name).toLowerCase())));
  const exact = matching((name) => name === typed);
  const found = exact.length ? exact : matching((name) => name.startsWith(typed));
  if (found.length === 1) return found[0][0];
  return refuse(`“${text}” is not one of: ${choices.map(([, label]) => label.toLowerCase()).join("; ")}.`);
}

export function readTime(text) {
  const [, hours, minutes] = text.match(/^([01]?\d|2[0-3])[:.]?([0-5]\d)$/) ?? [];
  return hours ? `${hours.padStart(2, "0")}:${minutes}` : refuse(`“${text}” is not a time, like 14:05.`);
}

export function readText(text, longest) {
  if (longest && text.length > longest) refuse(`This is over ${longest} characters long.`);
  // No database stores a null or half a character.
  return text.replace(/[\0\p{Cs}]/gu, "");
}

// Only a whole code or name is taken: a guess from its first letters could be a plausible wrong species.
export function readSpecies(text, survey) {
  if (!text) refuse("A fish needs a species. Type its code or name.");
  const typed = stageKey(text);
  const all = allOf(SPECIES, survey.project);
  const isOne = (names) => names.some((name) => name.toLowerCase() === typed);
  const named = all.filter((one) => isOne([one.code, one.name]));
  const found = named.length ? named : all.filter((one) => isOne([one.scientific_name, ...one.aliases]));
  const sought = found.filter(({ id }) => survey.species_sought.includes(id));
  if (found.length === 1) return found[0].id;
  if (sought.length === 1) return sought[0].id;
  const near = found.length ? found : all.filter(({ name }) => name.toLowerCase().includes(typed));
  const names = near.slice(0, MOST_SUGGESTED).map(({ name, code }) => (code ? `${name} (${code})` : name));
  const advice = names.length ? `Is it ${names.join(", or ")}?` : "Alt+↓ finds or adds one.";
  return refuse(
    `“${text}” is ${found.length ? "more than one species" : "no species' code or name"}. ${advice}`,
  );
}

// In the spelling of the species' own class, where it has one of that name.
export function readStage(text, survey, species) {
  const known = [...classesOf(survey, species), UNSIZED];
  const isIt = (name) => [name, classLabel(name)].map(stageKey).includes(stageKey(text));
  return known.find(isIt) ?? readText(text.replace(/\s+/g, " "), TYPES[CATCH].fields.size_class.longest);
}
