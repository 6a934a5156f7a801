// The tally as a table for the grid: a column a pass, with its settings, then a line for each species and stage.

import { catchOf, isSighting, nounOf, passesOf, sumOf } from "../../rules/passes.js";
import { classesOf, stageKey } from "../../rules/stages.js";
import { capital, classLabel, describe } from "../../rules/words.js";
import { add, remove, within } from "../../store/edits.js";
import { ownNamesIn } from "../../store/own-values.js";
import { get, linkedTo, partsOf } from "../../store/rows.js";
import { CATCH, PASS, TYPES, VISIT, choiceLabel } from "../../store/types.js";
import { editWhatDiffers, usualFate } from "../bulk.js";
import { PassPlan, nextGear, withoutEmptied } from "./passes.js";
import { checkEach, readAmount, readChoice, readCount, readSpecies, readStage, refuse } from "./reading.js";

const USUAL_PASSES = 3;
const NAMES = [
  { key: "species", label: "Species", width: 18 },
  { key: "size_class", label: "Stage", width: 11 },
];
const SETTINGS = [
  { field: "gear", label: "Gear" },
  { field: "status", label: "Status" },
  { field: "seconds", label: "Seconds" },
];
const OF_A_COUNT = ["fishing_pass", "species", "size_class", "count", "fate", "length_kind"];
const DETAILS = Object.keys(TYPES[CATCH].fields).filter((name) => !OF_A_COUNT.includes(name));

const isGiven = (value) =>
  value instanceof Object ? Object.keys(value).length > 0 : Boolean(value) || value === 0;

// Only these may be overwritten by a cell: nothing is known of them but how many.
export function isBareCount(row) {
  if (DETAILS.some((name) => isGiven(row[name]))) return false;
  if (ownNamesIn(row).some((name) => row[name] !== null)) return false;
  const hasUsualFate = row.fate === "released" || (row.fate === "seen" && isSighting(get(row.fishing_pass)));
  return hasUsualFate && linkedTo(row.id).every((part) => part.deleted);
}

const keyOf = ({ species, size_class }) => `${species} ${stageKey(classLabel(size_class))}`;

// The classes in force, and those that this survey has counted at other sites.
function likelyLines({ visit, survey }) {
  const passes = partsOf(survey.id, VISIT).flatMap(passesOf);
  const counts = passes.flatMap((pass) => partsOf(pass.id, CATCH)).filter((row) => row.length_mm === null);
  const used = [...(survey.counted ?? []), ...counts.map((row) => [row.species, row.size_class])];
  const sought = visit.species_sought.length ? visit.species_sought : survey.species_sought;
  const expected = [...new Set(sought.length ? sought : used.map(([species]) => species))].filter(get);
  return expected
    .sort((a, b) => get(a).name.localeCompare(get(b).name))
    .flatMap((species) => {
      const names = [
        ...classesOf(survey, species),
        ...used.filter(([id]) => id === species).map(([, name]) => name),
      ];
      return (names.length ? [...new Set(names)] : [""]).map((size_class) => ({ species, size_class }));
    });
}

export class TallyTable {
  label = "Counts by pass";
  lines = [];

  constructor(desk) {
    this.desk = desk;
    this.#list(likelyLines(desk));
    this.refresh();
  }

  // Lines keep their places while the sheet is open.
  #list(rows) {
    const listed = new Set(this.lines.map(keyOf));
    for (const { species, size_class } of rows) {
      if (!listed.has(keyOf({ species, size_class }))) this.lines.push({ species, size_class });
      listed.add(keyOf({ species, size_class }));
    }
  }

  refresh() {
    const { visit, survey } = this.desk;
    const passes = passesOf(visit);
    const gear = nextGear(visit, survey);
    const numbers = passes.map(({ number }) => number);
    const upToNext = Array.from({ length: Math.max(USUAL_PASSES, ...numbers) + 1 }, (_, index) => index + 1);
    // A slip such as pass 300 must not open hundreds of columns.
    const spare = upToNext.filter((number) => !numbers.includes(number)).slice(0, USUAL_PASSES + 1);
    const made = passes.map((pass) => {
      const bare = partsOf(pass.id, CATCH).filter(isBareCount);
      return { key: pass.id, label: describe(pass), number: pass.number, pass, bare };
    });
    const unmade = spare.map((number) => ({
      key: number,
      label: `${capital(nounOf(gear))} ${number}`,
      number,
      bare: [],
    }));
    const all = [...made, ...unmade].sort((a, b) => a.number - b.number);
    this.columns = [...NAMES, ...all.map((column) => ({ ...column, width: 12, numeric: true }))];
    this.#list(made.flatMap(({ bare }) => bare));
  }

  get size() {
    return SETTINGS.length + this.lines.length + 1;
  }

  get start() {
    return { row: SETTINGS.length, column: this.lines.length ? NAMES.length : 0 };
  }

  keyAt = (row) => row;
  rowOf = (key) => key;

  nameOf(row, column) {
    const [species, stage] = this.line(row).texts;
    return `${`${species || "Another species"} ${stage}`.trim()}, ${this.columns[column].label.toLowerCase()}`;
  }

  line(row) {
    const passes = this.columns.slice(NAMES.length);
    if (row < SETTINGS.length) {
      const { field, label } = SETTINGS[row];
      const text = ({ pass }) => pass && (choiceLabel(PASS, field, pass[field]) || pass[field]);
      return {
        head: "",
        kind: "setting",
        texts: [label, "", ...passes.map((one) => String(text(one) ?? ""))],
      };
    }
    const line = this.lines[row - SETTINGS.length];
    if (!line) return { head: "+", kind: "next", texts: this.columns.map(() => "") };
    const count = (rows) => (rows.length ? String(sumOf(rows)) : "");
    const counts = passes.map((column) => count(this.#isTwin(line) ? [] : behind(column, line)));
    return {
      head: "",
      texts: [get(line.species)?.name ?? "Unknown", classLabel(line.size_class), ...counts],
    };
  }

  footer() {
    const sums = (sum) => this.columns.slice(NAMES.length).map((one) => (one.pass ? String(sum(one)) : ""));
    return [
      ["Measured, marked or noted", "", ...sums(({ pass, bare }) => sumOf(catchOf(pass)) - sumOf(bare))],
      ["Catch", "", ...sums(({ pass }) => sumOf(catchOf(pass)))],
    ];
  }

  // Enter goes down a pass, and on to the next if this one was made.
  afterEnter({ row, column }, home) {
    if (row < SETTINGS.length) return { row, column: column + 1 };
    if (column < NAMES.length) return { row, column: NAMES.length };
    if (home < column || row < this.size - 2) return { row: row + 1, column: home };
    return this.columns[column].pass ? { row: SETTINGS.length, column: column + 1 } : { row, column };
  }

  write(cells) {
    const lines = this.lines.map((line) => ({ ...line, was: this.#isTwin(line) ? null : line }));
    const settings = new Map();
    const counts = [];
    checkEach(cells, ({ row, column, text }) => {
      const place = row - SETTINGS.length;
      if (place < 0) return this.#readSetting(row, column, text, settings);
      if (column < NAMES.length) return this.#readName(lines, place, column, text);
      if (!lines[place] && text) refuse("Give the species of these counts first.");
      return (
        lines[place] &&
        counts.push({ line: lines[place], column: this.columns[column], count: readCount(text) })
      );
    });
    // A line may be the twin of another on its way to a stage of its own, but cannot hold fish as such.
    const isCounted = (line) => counts.some((one) => one.line === line && one.count !== null);
    const isMoving = (line) =>
      line.was && keyOf(line) !== keyOf(line.was) && this.#records(line.was).length > 0;
    checkEach(cells, ({ row }) => {
      const line = lines[row - SETTINGS.length];
      const twins = line ? lines.filter((other) => keyOf(other) === keyOf(line)) : [];
      if (twins.length > 1 && (isMoving(line) || (isCounted(line) && twins[0] !== line))) {
        refuse("This species and stage has a line already. Use that one.");
      }
    });
    this.#store(lines.filter(Boolean), settings, counts);
    return [];
  }

  #isTwin(line) {
    return this.lines.find((other) => keyOf(other) === keyOf(line)) !== line;
  }

  #records(line) {
    return this.columns.slice(NAMES.length).flatMap((column) => behind(column, line));
  }

  #readName(lines, place, column, text) {
    const { survey } = this.desk;
    if (!text && !lines[place]) return;
    if (column === 0) lines[place] = { size_class: "", ...lines[place], species: readSpecies(text, survey) };
    else if (lines[place]) lines[place].size_class = readStage(text, survey, lines[place].species);
    else refuse("Give the species first.");
  }

  #readSetting(row, place, text, settings) {
    const { field, label } = SETTINGS[row];
    if (place < NAMES.length) return text === "" || text === label || refuse("Type this under its pass.");
    const column = this.columns[place];
    if (!text && !column.pass) return null;
    const { choices, default: empty } = TYPES[PASS].fields[field];
    if (!text && field === "status" && partsOf(column.pass.id, CATCH).length) {
      refuse("A pass that has fish needs a status.");
    }
    const value = text ? (choices.length ? readChoice(text, choices) : readAmount(text)) : empty;
    // An empty pass whose status is cleared was not made.
    const values = !text && field === "status" ? { unmade: true } : { [field]: value };
    return settings.set(column, { ...settings.get(column), ...values });
  }

  #store(lines, settings, counts) {
    const { visit, survey, journal, madePasses } = this.desk;
    const plan = new PassPlan(visit, survey);
    const planned = new Map();
    const passOf = (column) => {
      if (!column.pass && !planned.has(column))
        planned.set(column, plan.add(column.number, settings.get(column)));
      return column.pass ?? planned.get(column);
    };
    const ofPasses = [...settings].map(([column, { unmade, ...values }]) => {
      if (column.pass) return unmade ? remove(column.pass) : editWhatDiffers(column.pass, values);
      return passOf(column) && [];
    });
    const ofCounts = counts.map(({ line, column, count }) => {
      const rows = line.was ? behind(column, line.was) : [];
      if (count === null || rows.length) return addingUpTo(count, rows);
      const { id, gear } = passOf(column);
      const { species, size_class } = line;
      return add(CATCH, within(visit), {
        fishing_pass: id,
        species,
        size_class,
        count,
        fate: usualFate({ gear }),
      });
    });
    const renamed = lines.filter((line) => line.was && keyOf(line) !== keyOf(line.was));
    const renaming = ({ species, size_class, was }) =>
      this.#records(was)
        .map(({ id }) => get(id))
        .filter((row) => !row.deleted)
        .map((row) => editWhatDiffers(row, { species, size_class }));
    for (const [column, { id }] of planned) if (!settings.has(column)) madePasses.add(id);
    const cleared = counts.filter(({ column, line }) => line.was && behind(column, line.was).length);
    journal.record((apply) => {
      apply(plan.added, ofPasses, ofCounts);
      apply(renamed.map(renaming));
      apply(
        withoutEmptied(
          cleared.map(({ column }) => column.key),
          madePasses,
        ),
      );
    });
    this.lines = lines.map(({ species, size_class }) => ({ species, size_class }));
    this.refresh();
  }
}

const behind = ({ bare }, line) =>
  bare.filter((row) => row.species === line.species && keyOf(row) === keyOf(line));

// Makes a cell's records add up to `count`, changing as few as possible. Null empties the cell.
function addingUpTo(count, rows) {
  if (count === null) return rows.map(remove);
  const kept = [...rows];
  const gone = [];
  while (kept.length > 1 && sumOf(kept.slice(0, -1)) >= count) gone.push(kept.pop());
  const last = kept.pop();
  return [gone.map(remove), editWhatDiffers(last, { count: count - sumOf(kept) })];
}
