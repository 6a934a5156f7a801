// The passes that cells name. One that the visit lacks is planned, and added along with what is typed for it.

import { addPass, designOf, nextSettings, passesOf } from "../../rules/passes.js";
import { describe } from "../../rules/words.js";
import { remove } from "../../store/edits.js";
import { recall } from "../../store/memory.js";
import { get, partsOf } from "../../store/rows.js";
import { CATCH, PASS, TYPES } from "../../store/types.js";
import { readAmount, refuse } from "./reading.js";

// Rows may come in any order of pass. A number past this and past the next is a length in the wrong column.
const HIGHEST_OUT_OF_TURN = 9;

// By id: its number, or more where lanes, dives or two crews share the number.
export function passNames(passes) {
  const names = new Map();
  for (const pass of passes) {
    const alike = passes.filter(({ number }) => number === pass.number);
    const twins = alike.filter((one) => describe(one) === describe(pass));
    const suffix = twins.length > 1 ? ` (${twins.indexOf(pass) + 1})` : "";
    names.set(pass.id, alike.length > 1 ? describe(pass) + suffix : String(pass.number));
  }
  return names;
}

// Sites that are fished with different gears are estimated apart, so a desk starts with the survey's last.
export function nextGear(visit, survey) {
  const design = designOf(visit);
  const isUnknownHere = !passesOf(visit).length && !recall(`settings ${survey.id} ${design}`);
  return (isUnknownHere && design === survey.design && survey.last_gear) || nextSettings(visit).gear;
}

export class PassPlan {
  added = [];

  constructor(visit, survey) {
    this.visit = visit;
    this.gear = nextGear(visit, survey);
    this.passes = passesOf(visit);
    this.names = passNames(this.passes);
  }

  // A pass on paper is over, so it is completed.
  add(number, values = {}) {
    const all = { number, gear: this.gear, status: "completed", start_time: null, ...values };
    const change = addPass(this.visit, all);
    this.added.push(change);
    this.passes.push({ ...all, id: change.id });
    this.names.set(change.id, String(number));
    return this.passes[this.passes.length - 1];
  }

  read(text) {
    if (!text) refuse("A fish needs a pass. Type its number.");
    const named = this.passes.find(({ id }) => this.names.get(id).toLowerCase() === text.toLowerCase());
    if (named) return named;
    const typed = text.replace(/^(pass|run|dive|p) ?(?=\d)/i, "");
    const number = readAmount(typed, { whole: true, least: 1, most: TYPES[PASS].fields.number.most });
    const alike = this.passes.filter((pass) => pass.number === number);
    if (alike.length > 1) refuse(`Say which: ${alike.map(({ id }) => this.names.get(id)).join("; or ")}.`);
    const next = Math.max(0, ...this.passes.map((pass) => pass.number)) + 1;
    if (!alike.length && number > Math.max(next, HIGHEST_OUT_OF_TURN)) {
      refuse(`There is no pass ${number}. The next is ${next}.`);
    }
    return alike[0] ?? this.add(number);
  }
}

// A pass that only a slip brought about must go with its last fish, or it would stand as a catch of zero.
export function withoutEmptied(ids, made) {
  const isEmptied = (pass) =>
    pass && !pass.deleted && pass.seconds === null && !partsOf(pass.id, CATCH).length;
  return [...new Set(ids)].filter((id) => made.has(id) && isEmptied(get(id))).map((id) => remove(get(id)));
}
