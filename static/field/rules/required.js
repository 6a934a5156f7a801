// Values that the survey requires, and that were left out. apps/surveys/checks/required.py does the same.

import { get, partsOf } from "../store/rows.js";
import * as types from "../store/types.js";
import { familyOf, passesOf } from "./passes.js";
import { askedFor, isGiven } from "./protocol.js";
import { unitOf } from "./units.js";

const SHOCKER_SETTING = /^(final_)?(seconds|volts|hertz|duty_cycle_percent|pulse_width_ms|waveform)$/;
// The condition from which a redd can no longer be measured.
const FADING = 3;

// As against one of a tally of untagged chops.
function isExamined(carcass) {
  const isChopped = () =>
    partsOf(carcass.id, types.CARCASS_SIGHTING).some(({ action }) => action === "chopped");
  return carcass?.count === 1 && (isGiven(carcass.tag) || isGiven(carcass.length_mm) || !isChopped());
}

const isClassedByLength = (fish, survey) =>
  fish.length_mm !== null &&
  survey.size_classes.some(
    ({ species, from_length_mm }) => species === fish.species && from_length_mm !== null,
  );

// False where there was nothing to fill in.
const NEEDS = {
  [types.VISIT]: () => true,
  [types.PASS]: ({ status, gear }, name) =>
    status !== "not-fished" && !(SHOCKER_SETTING.test(name) && gear && familyOf(gear) !== "shocker"),
  [types.CATCH]: (fish, name, survey) =>
    name === "size_class"
      ? fish.count > 0 && !isClassedByLength(fish, survey)
      : fish.count === 1 && fish.fate !== "seen",
  [types.REDD]: () => true,
  [types.REDD_SIGHTING]: (sighting) => (sighting.age_class ?? 0) < FADING,
  [types.CARCASS]: isExamined,
  [types.CARCASS_SIGHTING]: (sighting) => isExamined(get(sighting.carcass)),
};

const requiredOf = (survey, type) => askedFor(survey, type).filter(({ rule }) => rule === "required");

export const labelOf = ({ names, label }, survey) => unitOf(names[0], survey).relabel(label);

// The labels of what one record lacks.
export function lackedBy(row, survey) {
  const isLacking = ({ names }) =>
    !names.every((name) => isGiven(row[name])) && NEEDS[row.type](row, names[0], survey);
  return requiredOf(survey, row.type)
    .filter(isLacking)
    .map((item) => labelOf(item, survey));
}

function rowsOf(visit, type) {
  if (type === types.VISIT) return [visit];
  return type === types.CATCH
    ? passesOf(visit).flatMap(({ id }) => partsOf(id, type))
    : partsOf(visit.id, type);
}

// Each is {row, labels}.
export function gapsIn(visit, survey) {
  if (visit.cancelled_because || visit.purpose === "inventory") return [];
  return Object.keys(NEEDS)
    .filter((type) => requiredOf(survey, type).length)
    .flatMap((type) => rowsOf(visit, type))
    .map((row) => ({ row, labels: lackedBy(row, survey) }))
    .filter(({ labels }) => labels.length);
}
