// Species by code, typed into the same box as a length: "rbt", "rbt112" or "112 rbt".

import { allOf } from "../../store/rows.js";
import { SPECIES } from "../../store/types.js";
import { usualSpecies } from "../../ui/species.js";

// Where species share a code, the one that is usual here has it; if several are, none does.
function speciesCalled(text, survey) {
  const wanted = text.toLowerCase();
  const named = allOf(SPECIES, survey.project).filter(({ code, name, aliases }) =>
    [code, name, ...aliases].some((one) => one.toLowerCase() === wanted),
  );
  const usual = named.length > 1 ? named.filter(({ id }) => usualSpecies(survey).includes(id)) : named;
  return usual.length === 1 ? usual[0].id : null;
}

// Gives {species, typed}, where `typed` is the number beside the code, or null.
export function splitCode(line, survey) {
  const text = line.trim();
  if (!/\p{L}/u.test(text)) return null;
  const [, code, after] = text.match(/^(.*?)\s*([\d.,]*)$/);
  const [, before, rest] = text.match(/^([\d.,]*)\s*(.*)$/);
  for (const [name, typed] of [
    [text, ""],
    [code, after],
    [rest, before],
  ]) {
    const species = speciesCalled(name, survey);
    if (species) return { species, typed };
  }
  return null;
}
