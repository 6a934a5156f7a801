// What the passes so far say of each species sought, and whether another is worth fishing.

import { get } from "../store/rows.js";
import { surveyOf } from "../store/surveys.js";
import { isAnotherPassWorthIt, removal } from "./estimates.js";
import { catchOf, designOf, isSighting, passesOf, sumOf } from "./passes.js";

// With none listed, all were sought: those among `found` then stand for them.
export function speciesSought(visit, found) {
  const listed = visit.species_sought?.length ? visit.species_sought : surveyOf(visit).species_sought;
  return [...new Set(listed.length ? listed : found)]
    .filter(get)
    .sort((a, b) => get(a).name.localeCompare(get(b).name));
}

export const nettingPasses = (visit) => passesOf(visit).filter((pass) => !isSighting(pass));

// As on the server, an estimate takes the completed passes from the first, up to any gap or repeat.
function leadingPasses(passes) {
  const isSound = (pass, index) =>
    pass.status === "completed" && pass.number === index + 1 && passes[index + 1]?.number !== pass.number;
  const end = passes.findIndex((pass, index) => !isSound(pass, index));
  return end < 0 ? passes : passes.slice(0, end);
}

// Null unless this is a removal visit with a pass to go by. `leftOut` is the first pass that does not count.
export function depletionOf(visit) {
  if (designOf(visit) !== "removal") return null;
  const all = nettingPasses(visit).filter(({ status }) => status !== "not-fished");
  const catches = leadingPasses(all).map(catchOf);
  if (!catches.length) return null;
  const found = catches.flat().map((fish) => fish.species);
  const species = speciesSought(visit, found).map((id) => {
    const counts = catches.map((rows) => sumOf(rows.filter((fish) => fish.species === id)));
    const estimate = removal(counts);
    return { name: get(id).name, counts, ...estimate, more: isAnotherPassWorthIt(counts, estimate) };
  });
  return {
    species,
    passes: catches.length,
    leftOut: all[catches.length],
    more: species.some(({ more }) => more),
  };
}
