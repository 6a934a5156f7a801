// A visit's fish as a table for the grid: a row a record, in the order of entry, and an empty row for the next.

import { codeOf, isTag, sizeFlags, tagFlags } from "../../rules/fish.js";
import { passesOf } from "../../rules/passes.js";
import { lackedBy } from "../../rules/required.js";
import { counted } from "../../rules/words.js";
import { add, remove, within } from "../../store/edits.js";
import { recall } from "../../store/memory.js";
import { ownNamesIn } from "../../store/own-values.js";
import { get, partsOf } from "../../store/rows.js";
import { CATCH, MARK, TYPES } from "../../store/types.js";
import { carriedSpecies, carrySpecies } from "../../ui/species.js";
import { editWhatDiffers } from "../bulk.js";
import { columnHeaded, columnsFor } from "./columns.js";
import { PassPlan, passNames, withoutEmptied } from "./passes.js";
import { CellFaults, checkEach, refuse } from "./reading.js";
import { isBareCount } from "./tally-table.js";

const NEXT = "next";

const withMarks = (row) => ({ ...row, marks: partsOf(row.id, MARK) });
const valuesIn = (fish) =>
  Object.fromEntries(
    [...Object.keys(TYPES[CATCH].fields), ...ownNamesIn(fish)].map((name) => [name, fish[name]]),
  );

export const lengthKindOf = (survey) =>
  recall(`length kind ${survey.project}`) ?? survey.length_kind ?? "fork";

export class FishTable {
  label = "Fish";
  ids = [];
  // Enter goes straight down, so keys that follow a refused cell can be given their places later.
  keepsTypingOn = true;

  // `desk` is {visit, survey, journal, madePasses}, which the tally shares.
  constructor(desk) {
    this.desk = desk;
    this.refresh();
    this.columns = columnsFor(desk.survey, this.ids.map(get));
    const last = this.ids
      .map(get)
      .filter((row) => !isBareCount(row))
      .pop();
    const passes = passesOf(desk.visit);
    const pass = get(last?.fishing_pass) ?? passes.find(({ status }) => status === "open") ?? passes[0];
    // By column: what the next fish takes unless it is given another.
    this.carried = {
      pass: this.context.passNames.get(pass?.id) ?? "1",
      species: get(last?.species ?? carriedSpecies(desk.survey))?.name ?? "",
    };
  }

  refresh() {
    const { visit, survey } = this.desk;
    const passes = passesOf(visit);
    const rows = passes.flatMap((pass) => partsOf(pass.id, CATCH));
    this.ids = rows.sort((a, b) => a.slot.at - b.slot.at || (a.id < b.id ? -1 : 1)).map(({ id }) => id);
    this.context = { survey, passNames: passNames(passes) };
  }

  get size() {
    return this.ids.length + 1;
  }

  get start() {
    return { row: this.ids.length, column: this.#firstToType() };
  }

  keyAt = (row) => this.ids[row] ?? NEXT;
  rowOf = (key) => (key === NEXT ? this.ids.length : this.ids.indexOf(key));
  nameOf = (row, column) =>
    `${this.columns[column].label}, ${this.ids[row] ? `row ${row + 1}` : "next fish"}`;
  recordsIn = (top, bottom) => this.ids.slice(top, bottom + 1).map(get);

  line(row) {
    const record = get(this.ids[row]);
    if (!record)
      return { head: "+", kind: "next", texts: this.columns.map(({ key }) => this.carried[key] ?? "") };
    const fish = withMarks(record);
    const refusals = [record, ...fish.marks].map(({ slot }) => slot.refusal?.message);
    const gaps = lackedBy(fish, this.desk.survey).map((label) => `Needs: ${label}.`);
    const remark = [...refusals, ...sizeFlags(fish, this.desk.survey), ...gaps].filter(Boolean).join(" ");
    const texts = this.columns.map((column) => column.text(fish, this.context));
    return { head: `${remark && "⚠ "}${row + 1}`, kind: remark && "flagged", remark, texts };
  }

  // In the empty row, a pass or species is only made ready, and Enter goes on to the length.
  afterEnter({ row, column }, home) {
    return row === this.ids.length && this.columns[column].carried
      ? this.start
      : { row: row + 1, column: home };
  }

  // Which column each cell of a line is for, if the line is one of headings.
  headings(texts) {
    const places = texts.map((text) => columnHeaded(text, this.columns));
    const known = places.filter((place) => place >= 0);
    // One word may be a note, or "N" for a new tag.
    if (known.length < Math.min(2, texts.length) || texts.join("").length < 3) return null;
    const unknown = texts.filter((text, index) => text.trim() && places[index] < 0);
    if (unknown.length)
      refuse(`The sheet has no column “${unknown.join("” or “")}”. Rename it, or leave it out.`);
    if (new Set(known).size < known.length) refuse("Two of its headings name the same column.");
    return places;
  }

  // Cells are {row, column, text}, and rows past the end are new fish. All are stored or none. Gives remarks.
  write(cells) {
    const { visit, survey } = this.desk;
    const context = { ...this.context, plan: new PassPlan(visit, survey), tagged: new Set() };
    const isForNextFish = ({ row, column }) => row === this.ids.length && this.columns[column].carried;
    if (cells.every(isForNextFish)) return this.#makeReady(cells, context);

    const byRow = new Map();
    for (const cell of cells) byRow.set(cell.row, [...(byRow.get(cell.row) ?? []), cell]);
    const carried = { ...this.carried };
    const drafts = new Map();
    const complete = [...byRow].flatMap(([row, own]) => {
      if (!this.ids[row] && own.every(({ text }) => !text)) return [];
      drafts.set(
        row,
        this.ids[row] ? withMarks(get(this.ids[row])) : { ...TYPES[CATCH].defaults, marks: [] },
      );
      const all = this.ids[row] ? own : this.#withCarried(row, own, carried);
      const turn = ({ column }) => (this.columns[column].writtenLast ? this.columns.length : column);
      return all.sort((a, b) => turn(a) - turn(b));
    });
    checkEach(complete, ({ row, column, text }) =>
      this.columns[column].write(drafts.get(row), text, context),
    );
    this.#checkTags(drafts, byRow);

    const remarks = [...drafts].flatMap(([row, fish]) =>
      this.#remarks(fish).map((text) => `Row ${row + 1}: ${text}`),
    );
    const [wasLast, changed] = [this.ids.length - 1, [...drafts.values()]];
    this.store([context.plan.added, changed.map((fish) => this.#changes(fish))], context.plan);
    if ([...drafts.keys()].some((row) => row >= wasLast)) this.#carryOn(cells, wasLast);
    return remarks;
  }

  store(changes, plan) {
    const { journal, madePasses } = this.desk;
    const left = changes.flat(Infinity).map(({ id }) => get(id)?.fishing_pass);
    for (const { id } of plan?.added ?? []) madePasses.add(id);
    journal.record((apply) => {
      apply(changes);
      apply(withoutEmptied(left, madePasses));
    });
    this.refresh();
  }

  removeRows(top, bottom) {
    const rows = this.recordsIn(top, bottom);
    this.store(rows.map(remove));
    return rows.length ? `Removed ${counted(rows.length, "row")}.` : "";
  }

  #firstToType() {
    return this.columns.findIndex((one) => (one.required ? !this.carried[one.key] : !one.carried));
  }

  #makeReady(cells, context) {
    const fish = { ...TYPES[CATCH].defaults };
    checkEach(cells, ({ column, text }) => this.columns[column].write(fish, text, context));
    for (const column of cells.map((cell) => this.columns[cell.column])) {
      this.#carry(column.key, column.text(fish, { ...context, passNames: context.plan.names }));
    }
    if (fish.species) carrySpecies(this.desk.survey, fish.species);
    return [];
  }

  // One species' stage is not the next one's.
  #carry(key, text) {
    if (key === "species" && this.carried.species && text !== this.carried.species)
      this.carried.size_class = "";
    this.carried[key] = text;
  }

  // An empty pass or species is as in the row above, as on paper.
  #withCarried(row, own, carried) {
    const given = own.filter(
      ({ column, text }) => text || (this.columns[column].carried && !this.columns[column].required),
    );
    const textOf = (key) => given.find(({ column }) => this.columns[column].key === key)?.text;
    if (textOf("species") && textOf("species") !== carried.species) carried.size_class = "";
    const taken = this.columns.flatMap(({ key, carried: isCarried, required }, column) => {
      if (required) carried[key] = textOf(key) ?? carried[key];
      return isCarried && textOf(key) === undefined ? [{ row, column, text: carried[key] ?? "" }] : [];
    });
    return [...given, ...taken];
  }

  // The next fish follows the last row, when that is new or has just been given another pass or species.
  #carryOn(cells, wasLast) {
    const isNew = this.ids.length - 1 > wasLast;
    const { texts } = this.line(this.ids.length - 1);
    this.columns.forEach(({ key, required }, column) => {
      if (required && (isNew || cells.some((cell) => cell.column === column)))
        this.#carry(key, texts[column]);
    });
  }

  #checkTags(drafts, byRow) {
    const isTagged = (fish) => fish.marks.some((mark) => isTag(mark.kind) && codeOf(mark));
    const wasSo = ({ id }) => id && get(id).count > 1 && isTagged(withMarks(get(id)));
    const faults = [...drafts]
      .filter(([, fish]) => fish.count > 1 && isTagged(fish) && !wasSo(fish))
      .map(([row]) => ({
        ...byRow.get(row)[0],
        message: "A tag is for one fish, and this row counts more.",
      }));
    if (faults.length) throw new CellFaults(faults);
  }

  #remarks(fish) {
    const { visit, survey } = this.desk;
    const ofTag = (tag) =>
      tag.isRepeat
        ? ["This tag is in the block twice."]
        : tagFlags({ ...tag, code: codeOf(tag) }, fish, visit, survey);
    const isSized = (row) => row && (row.length_mm !== null || row.weight_g !== null);
    const lostSize = isSized(get(fish.id)) && !isSized(fish);
    return [
      ...sizeFlags(fish, survey),
      ...fish.marks.filter((mark) => !mark.id && isTag(mark.kind)).flatMap(ofTag),
      ...(lostSize ? ["It still counts, unmeasured. Remove the row if there was no such fish."] : []),
    ];
  }

  // The fish first, then its marks.
  #changes(fish) {
    const where = within(this.desk.visit);
    const stored = get(fish.id);
    const isFirstLength = fish.length_mm !== null && (stored?.length_mm ?? null) === null;
    const values = valuesIn(isFirstLength ? { ...fish, length_kind: lengthKindOf(this.desk.survey) } : fish);
    const given = Object.entries(values).filter(
      ([name, value]) => value !== (TYPES[CATCH].defaults[name] ?? null),
    );
    const own = stored ? editWhatDiffers(stored, values) : add(CATCH, where, Object.fromEntries(given));
    const id = stored?.id ?? own.id;
    const gone = partsOf(id, MARK).filter((mark) => !fish.marks.some((kept) => kept.id === mark.id));
    const ofMark = ({ id: known, kind, event, entered, colour }) =>
      known
        ? editWhatDiffers(get(known), { event })
        : add(MARK, where, { catch: id, kind, event, entered, colour });
    return [own, gone.map(remove), fish.marks.map(ofMark)];
  }
}
