// Passes of every kind: what each is called, what it holds, and how the next begins.

import { add, edit, within } from "../store/edits.js";
import { recall } from "../store/memory.js";
import { get, partsOf } from "../store/rows.js";
import { surveyOf } from "../store/surveys.js";
import { CATCH, PASS } from "../store/types.js";
import { timeNow } from "./dates.js";

const FAMILIES = {
  shocker: { gears: ["backpack", "bankside", "boat"], noun: "pass" },
  dive: { gears: ["snorkel"], noun: "dive" },
  look: { gears: ["visual"], noun: "live count" },
  trap: { gears: ["gill-net", "fyke-net", "minnow-trap", "screw-trap", "weir"], noun: "set" },
  angling: { gears: ["angling"], noun: "spell" },
};
const USUAL_GEAR = { snorkel: "snorkel", trap: "screw-trap", redd: "visual", carcass: "visual" };
const SETTINGS =
  "gear equipment gear_count waveform volts hertz duty_cycle_percent pulse_width_ms observer".split(" ");

export const familyOf = (gear) =>
  Object.keys(FAMILIES).find((name) => FAMILIES[name].gears.includes(gear)) ?? "other";
export const nounOf = (gear) => FAMILIES[familyOf(gear)]?.noun ?? "pass";
// Fish are counted where they swim, and none is handled.
export const isSighting = (pass) => ["dive", "look"].includes(familyOf(pass.gear));

export function designOf(visit) {
  const survey = surveyOf(visit);
  const site = get(visit.site);
  const inSection = survey.strata.filter(({ section }) => section === site?.section);
  const named = ({ name }) => inSection.length === 1 || name.toLowerCase() === site.habitat.toLowerCase();
  const stratum = survey.strata.find(({ id }) => id === visit.stratum) ?? inSection.find(named);
  return stratum?.design || survey.design;
}

export const passesOf = (visit) => partsOf(visit.id, PASS).sort((a, b) => a.number - b.number);

const lanesOf = (visit, { gear, number }) =>
  passesOf(visit).filter((pass) => pass.gear === gear && pass.number === number);

// Another diver in the last dive, in the lane that they had in the dive before. Only named lanes add up.
export function addLane(visit) {
  const last = passesOf(visit)
    .filter(({ gear }) => familyOf(gear) === "dive")
    .at(-1);
  const lanes = lanesOf(visit, last);
  const before = lanesOf(visit, { ...last, number: last.number - 1 })[lanes.length];
  const lane = {
    gear: last.gear,
    number: last.number,
    lane: before?.lane || String(lanes.length + 1),
    observer: before?.observer ?? "",
  };
  return [addPass(visit, lane), edit(lanes[0], lanes[0].lane ? {} : { lane: "1" })];
}

export function catchOf(pass) {
  const counts = (fish) => isSighting(pass) || fish.fate !== "seen";
  return partsOf(pass.id, CATCH).filter(counts);
}

export const sumOf = (rows) => rows.reduce((sum, row) => sum + row.count, 0);

// As the last pass ended, or else as the crew last fished in this survey.
export function nextSettings(visit) {
  const design = designOf(visit);
  const last = partsOf(visit.id, PASS).at(-1);
  if (!last)
    return recall(`settings ${visit.survey} ${design}`) ?? { gear: USUAL_GEAR[design] ?? "backpack" };
  const { lane, observer } = lanesOf(visit, last)[0];
  return {
    ...settingsOf(last),
    lane,
    observer,
    block_nets: last.block_nets === "breached" ? "" : last.block_nets,
  };
}

export function settingsOf(pass) {
  return Object.fromEntries(SETTINGS.map((name) => [name, pass[`final_${name}`] ?? pass[name]]));
}

// Dives that calibrate and passes that calibrate are each numbered from 1.
export function nextNumber(visit, gear) {
  const alike = passesOf(visit).filter((pass) => isSighting(pass) === isSighting({ gear }));
  return Math.max(0, ...alike.map((pass) => pass.number)) + 1;
}

export function addPass(visit, values) {
  const settings = { ...nextSettings(visit), ...values };
  const start_time = familyOf(settings.gear) === "trap" ? null : timeNow(visit, surveyOf(visit));
  const number = nextNumber(visit, settings.gear);
  return add(PASS, within(visit), { visit: visit.id, number, status: "open", start_time, ...settings });
}
