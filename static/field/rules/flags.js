// The flags of saved fish. One stays until the fish is corrected, or the crew says that it is right. That word
// goes into the fish's notes, so the reviewer and every other device have it too.

import { edit } from "../store/edits.js";
import { allOf, get, partsOf, visitOf } from "../store/rows.js";
import { knownTags, surveyOf } from "../store/surveys.js";
import { CATCH, MARK, TYPES } from "../store/types.js";
import { captureOf, codeOf, flagsOfFish, isTag } from "./fish.js";
import { passesOf } from "./passes.js";
import { measure } from "./units.js";
import { listed } from "./words.js";

const keyOf = (mark) => `${mark.kind} ${codeOf(mark)}`;

function marksByTag(project) {
  const byTag = new Map();
  for (const mark of allOf(MARK, project)) {
    if (isTag(mark.kind)) byTag.set(keyOf(mark), [...(byTag.get(keyOf(mark)) ?? []), mark]);
  }
  return byTag;
}

// The tag's capture before this one: null if there was none, and undefined if the device cannot tell.
function captureBefore(mark, visit, byTag) {
  const own = byTag.get(keyOf(mark)).filter((other) => other.catch !== mark.catch && visitOf(other));
  const isEarlier = (other) =>
    visitOf(other).date < visit.date || (visitOf(other).date === visit.date && other.slot.at < mark.slot.at);
  const last = knownTags.get(mark.slot.project)?.get(keyOf(mark));
  const previous = last?.[10];
  const known = [previous, last].filter((one) => one && !get(one[2]) && one[3] <= visit.date);
  const here = own.filter(isEarlier).map((other) => {
    const { date, site, id } = visitOf(other);
    return { ...get(other.catch), date, site, visit: id };
  });
  const captures = [...known.map(captureOf), ...here];
  if (!captures.length) return previous ? undefined : null;
  return captures.reduce((latest, one) => (latest.date > one.date ? latest : one));
}

// It names the fish as it was checked, so that a later slip is flagged anew.
function confirmation(fish, text) {
  const sizes = ["length_mm", "weight_g"].map((name) => measure(name, fish[name], surveyOf(fish)));
  return `Checked by the crew (${listed(get(fish.species)?.name, sizes)}): ${text}`;
}

const fishOf = (visit) => passesOf(visit).flatMap((pass) => partsOf(pass.id, CATCH));

// By the id of each fish that has any: its unsettled flags. `among` keeps it to some of the visit's fish.
export function flagsOfVisit(visit, among = fishOf(visit)) {
  const survey = surveyOf(visit);
  const flags = new Map();
  let byTag;
  for (const fish of among) {
    const tags = partsOf(fish.id, MARK)
      .filter((mark) => isTag(mark.kind) && codeOf(mark))
      .map((mark) => {
        byTag ??= marksByTag(visit.slot.project);
        return { ...mark, code: codeOf(mark), last: captureBefore(mark, visit, byTag) };
      })
      .filter(({ last }) => last !== undefined);
    const open = flagsOfFish(fish, tags, visit, survey).filter(
      (text) => !fish.notes?.includes(confirmation(fish, text)),
    );
    if (open.length) flags.set(fish.id, open);
  }
  return flags;
}

// A size of 0 stops approval whatever the crew says, and the crew's own notes are never cut to make room.
export function settling(fish, flags) {
  const notes = [fish.notes, ...flags.map((text) => confirmation(fish, text))].filter(Boolean).join("\n");
  const isPossible = ![fish.length_mm, fish.weight_g].some((size) => size !== null && size <= 0);
  return isPossible && notes.length <= TYPES[CATCH].fields.notes.longest ? () => edit(fish, { notes }) : null;
}
