// What is worth a second look while the fish is still in hand. None of it stops a fish from being saved.

import { allOf, get, visitOf } from "../store/rows.js";
import { knownTags } from "../store/surveys.js";
import { MARK } from "../store/types.js";
import { dateInWords } from "./dates.js";
import { isTestTag, spelling } from "./pit.js";
import { measure } from "./units.js";

// 100,000 × g / mm³, wide enough for eels and sunfish.
const LIKELY_CONDITION = [0.1, 4];
const TROUT_CONDITION = [0.6, 1.8];
const TROUT = /^(Salmo|Oncorhynchus|Salvelinus) /;
// Half of a scale's usual step.
const WEIGHING_ERROR_G = 0.05;
const SHORTEST_LIKELY_MM = 15;
export const VERY_SHORT = "Very short. Is a digit missing?";
// Measuring a live fish twice differs by this much.
const SHRINKAGE = { mm: 5, share: 0.02 };

export const isTag = (kind) => kind === "pit" || kind === "anchor";

const codes = new WeakMap();

export function codeOf(mark) {
  if (!codes.has(mark)) codes.set(mark, spelling(mark.kind, mark.entered));
  return codes.get(mark);
}

export function captureOf([, , , date, site, species, length_mm, length_kind, weight_g, fate]) {
  return { date, site, species, length_mm, length_kind, weight_g, fate };
}

// This device's own rows count as they stand now, whatever the server last said of them.
export function lastCapture(project, kind, code) {
  const captures = allOf(MARK, project)
    .filter((mark) => mark.kind === kind && codeOf(mark) === code && visitOf(mark))
    .map((mark) => ({
      ...get(mark.catch),
      date: visitOf(mark).date,
      site: visitOf(mark).site,
      visit: visitOf(mark).id,
    }));
  const known = knownTags.get(project)?.get(`${kind} ${code}`);
  if (known && !get(known[2])) captures.unshift(captureOf(known));
  return captures.reduce((last, one) => (last?.date > one.date ? last : one), null);
}

// Ten characters may be an old tag, or an ISO code without its maker's prefix.
export function fullCodesEndingIn(project, code) {
  if (code.length !== 10) return [];
  const known = Array.from(knownTags.get(project)?.values() ?? [], (capture) => capture[1]);
  const all = [...known, ...allOf(MARK, project).map(codeOf)];
  return [...new Set(all.filter((one) => one.endsWith(`.${code}`)))];
}

export function captureInWords(capture, survey) {
  const sizes = ["length_mm", "weight_g"].map((name) => measure(name, capture[name], survey));
  const facts = [get(capture.species)?.name, ...sizes, get(capture.site)?.name, dateInWords(capture.date)];
  return facts.filter(Boolean).join(", ");
}

export function sizeFlags({ species, length_mm: length, weight_g: weight }, survey) {
  const longest = get(species)?.max_length_mm;
  if ([length, weight].some((size) => size !== null && size <= 0))
    return ["A size of 0 stops approval. Leave it empty if not measured."];
  if (longest && length > longest) {
    return [`Longer than this species usually grows (${measure("length_mm", longest, survey)}).`];
  }
  if (length && length < SHORTEST_LIKELY_MM) return [VERY_SHORT];
  if (!length || !weight) return [];
  const condition = TROUT.test(get(species)?.scientific_name) ? TROUT_CONDITION : LIKELY_CONDITION;
  const [least, most] = condition.map((factor) => (factor * length ** 3) / 1e5);
  const fits = weight >= least - WEIGHING_ERROR_G && weight <= most + WEIGHING_ERROR_G;
  return fits ? [] : ["The weight does not fit this length."];
}

// Each of `tags` has `last`, its capture before this one.
export function flagsOfFish(fish, tags, visit, survey) {
  const ofTags = tags.flatMap((tag) => tagFlags(tag, fish, visit, survey));
  const two = tags.filter(({ kind, code }) => kind === "pit" && code).length > 1;
  return [...new Set([...ofTags, ...sizeFlags(fish, survey), ...(two ? ["Two PIT tags on one fish."] : [])])];
}

export function tagFlags({ kind, code, event, last }, fish, visit, survey) {
  if (kind === "pit" && isTestTag(code)) return ["This is a test tag, not a fish."];
  if (!last)
    return event === "seen" && code ? ["This tag is not known here. It may be another project's."] : [];
  const earlier = last.date <= visit.date;
  const sameKind = !last.length_kind || !fish.length_kind || last.length_kind === fish.length_kind;
  const loss = fish.length_mm && last.length_mm && sameKind ? last.length_mm - fish.length_mm : 0;
  const before = measure("length_mm", last.length_mm, survey);
  return [
    event === "given" && "This tag has been given before.",
    event !== "given" && last.visit === visit.id && "This tag is already entered in this visit.",
    !earlier && "Its last capture is dated after this visit.",
    earlier && ["died", "kept"].includes(last.fate) && "This tag's fish was recorded as dead or kept.",
    fish.species &&
      last.species !== fish.species &&
      `The species has changed: it was ${get(last.species)?.name}.`,
    earlier &&
      loss > Math.max(SHRINKAGE.mm, SHRINKAGE.share * last.length_mm) &&
      `It has shrunk: it was ${before}.`,
  ].filter(Boolean);
}
