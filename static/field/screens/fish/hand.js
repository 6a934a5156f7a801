// The fish in hand: what is known of it before it is saved, and what carries over to the next.

import { flagsOfFish, isTag, lastCapture } from "../../rules/fish.js";
import { isSighting } from "../../rules/passes.js";
import { spelling } from "../../rules/pit.js";
import { recapturesOf } from "../../rules/recaptures.js";
import { add, within } from "../../store/edits.js";
import { recall, remember } from "../../store/memory.js";
import { get } from "../../store/rows.js";
import { CATCH, MARK, SAMPLE } from "../../store/types.js";
import { carriedSpecies, carrySpecies } from "../../ui/species.js";

const MOST_QUICK_MARKS = 6;

export const markKey = ({ kind, event, entered, colour }) =>
  [kind, event, spelling(kind, entered), colour].join("|");

const markOn = (id, where, { kind, event, entered, colour }) =>
  add(MARK, where, { catch: id, kind, event, entered, colour });

export class Hand {
  constructor(pass, survey) {
    Object.assign(this, { pass, survey, visit: get(pass.visit), species: carriedSpecies(survey) });
    this.lengthKind = recall(`length kind ${survey.project}`) ?? survey.length_kind ?? "fork";
    const run = recapturesOf(this.visit);
    this.isRecaptureRun = run?.isRecapture ?? this.visit.purpose === "recapture";
    // The clips and dyes of earlier runs have their keys, whichever device entered them.
    const atLarge = (run?.batchMarks ?? []).map(({ kind, code, colour }) => ({
      kind,
      event: "seen",
      entered: code,
      colour,
    }));
    const known = [...(recall(`marks ${survey.id}`) ?? []), ...atLarge].map((mark) => [markKey(mark), mark]);
    this.quickMarks = [...new Map(known).values()].slice(-MOST_QUICK_MARKS);
    // By species: the stage, and the batch marks that every fish is being given.
    this.carried = recall(`carried ${pass.id}`) ?? {};
    this.clear();
  }

  clear() {
    Object.assign(this, { tags: [], seen: [], samples: [], details: {} });
  }

  get isEmpty() {
    return ![this.tags, this.seen, this.samples, Object.keys(this.details)].some((part) => part.length);
  }

  get sizeClass() {
    return this.carried[this.species]?.sizeClass ?? "";
  }

  get batchMarks() {
    return [...(this.carried[this.species]?.giving ?? []), ...this.seen];
  }

  // A survey's own classes replace the project's.
  get classes() {
    const all = this.survey.size_classes.filter(({ species }) => species === this.species);
    return all.some(({ survey }) => survey) ? all.filter(({ survey }) => survey) : all;
  }

  carry(values) {
    this.carried[this.species] = { ...this.carried[this.species], ...values };
    remember(`carried ${this.pass.id}`, this.carried);
  }

  setSpecies(id) {
    // What was set before any species was chosen is for this one.
    const early = !this.species && this.carried[null];
    this.species = id;
    if (early) this.carry(early);
    carrySpecies(this.survey, id);
  }

  setLengthKind(kind) {
    this.lengthKind = kind;
    remember(`length kind ${this.survey.project}`, kind);
  }

  // A known tag is taken as seen, and any other as given. Reading one twice adds nothing.
  addTag({ kind, entered, event, colour = "" }) {
    const code = spelling(kind, entered);
    const last = code ? lastCapture(this.survey.project, kind, code) : null;
    if (!event && this.tags.some((tag) => tag.kind === kind && tag.code === code)) return;
    this.tags = this.tags.filter((tag) => tag.kind !== kind || tag.code !== code);
    this.tags.push({ kind, entered, colour, code, last, event: event || (last || !code ? "seen" : "given") });
  }

  addMark(mark) {
    if (isTag(mark.kind)) return this.addTag(mark);
    // A mark that is given will be seen later. With only a Given key, recaptures would be entered as new.
    const added = mark.event === "given" ? [mark, { ...mark, event: "seen" }] : [mark];
    const others = this.quickMarks.filter((one) => !added.map(markKey).includes(markKey(one)));
    this.quickMarks = [...others, ...added].slice(-MOST_QUICK_MARKS);
    remember(`marks ${this.survey.id}`, this.quickMarks);
    return this.has(mark) || this.toggle(mark);
  }

  has(mark) {
    return this.batchMarks.some((one) => markKey(one) === markKey(mark));
  }

  toggle(mark) {
    const toggled = (marks) =>
      this.has(mark) ? marks.filter((one) => markKey(one) !== markKey(mark)) : [...marks, mark];
    if (mark.event === "given") this.carry({ giving: toggled(this.carried[this.species]?.giving ?? []) });
    else this.seen = toggled(this.seen);
  }

  fish({ length_mm = null, weight_g = null, count = null }) {
    // Where classes are a rule by length, a measured fish's length decides.
    const byLength = length_mm !== null && this.classes.some((one) => one.from_length_mm !== null);
    return {
      fishing_pass: this.pass.id,
      species: this.species,
      count: count ?? 1,
      size_class: byLength ? "" : this.sizeClass,
      fate: isSighting(this.pass) ? "seen" : "released",
      ...(length_mm !== null && { length_mm, length_kind: this.lengthKind }),
      ...(weight_g !== null && { weight_g }),
      ...this.details,
    };
  }

  flags(fish) {
    return flagsOfFish(fish, this.tags, this.visit, this.survey);
  }

  // For tags that were scanned just after their fish was saved.
  tagsOnto(row) {
    return this.tags.map((tag) => markOn(row.id, within(row), tag));
  }

  // The fish first, then its marks and samples.
  changes(fish) {
    const where = within(this.pass);
    const added = add(CATCH, where, fish);
    const mark = (one) => markOn(added.id, where, one);
    const sample = (values) => add(SAMPLE, where, { catch: added.id, visit: where.visit, ...values });
    return [added, ...[...this.tags, ...this.batchMarks].map(mark), ...this.samples.map(sample)];
  }
}
