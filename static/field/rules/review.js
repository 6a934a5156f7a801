// What is odd or missing in a visit, while the crew can still mend it. None of it stops a submission.
// A check takes (visit, survey), and gives findings {kind, text, row}, where `row` is the record to open.

import { get, partsOf } from "../store/rows.js";
import { REDD, VISIT } from "../store/types.js";
import { today } from "./dates.js";
import { depletionOf, nettingPasses } from "./depletion.js";
import { flagsOfVisit } from "./flags.js";
import { catchOf, designOf, familyOf, passesOf, sumOf } from "./passes.js";
import { hasPosition } from "./positions.js";
import { recapturesOf } from "./recaptures.js";
import { gapsIn } from "./required.js";
import { describe } from "./words.js";

const UNEVEN_EFFORT = 1.25;

export const [STOPS, MISSING, ODD] = ["stops", "missing", "odd"];

const finding = (kind) => (row, text) => ({ kind, row, text });
export const [stops, missing, odd] = [STOPS, MISSING, ODD].map(finding);

const fishIn = (visit) => sumOf(passesOf(visit).flatMap(catchOf));

function ofVisit(visit, survey) {
  const { date, paper_total: onPaper } = visit;
  const isTwin = (other) =>
    other.id !== visit.id &&
    ["site", "date", "purpose", "occasion"].every((name) => other[name] === visit[name]);
  const fish = fishIn(visit);
  return [
    date > today(survey) && stops(visit, "The date is in the future."),
    [visit.length_m, visit.area_m2, ...visit.widths_m].some((size) => size !== null && size <= 0) &&
      stops(visit, "A length, width or area is 0 or less. Leave it empty if it was not measured."),
    visit.covered_percent !== null &&
      !(visit.covered_percent >= 0 && visit.covered_percent <= 100) &&
      stops(visit, "The part covered must be from 0 to 100%."),
    visit.cancelled_because && fish > 0 && stops(visit, "The visit is marked as cancelled, but has fish."),
    (date < survey.start_date || date > (survey.end_date ?? date)) &&
      odd(visit, "The date is outside the survey's dates."),
    partsOf(survey.id, VISIT).some(isTwin) && odd(visit, "There is another visit to this site on this day."),
    onPaper !== null &&
      onPaper !== fish &&
      odd(visit, `${fish} fish are entered, and the paper has ${onPaper}.`),
  ];
}

function ofPasses(visit) {
  return passesOf(visit).flatMap((pass) => {
    const name = describe(pass);
    const efforts = [pass.seconds, pass.effort_hours];
    const isDone = pass.status === "completed";
    const needsEffort = ["shocker", "trap", "angling"].includes(familyOf(pass.gear));
    return [
      pass.status === "open" && stops(pass, `${name} is still open, so it counts in no estimate.`),
      pass.status === "not-fished" &&
        catchOf(pass).length > 0 &&
        stops(pass, `${name} is “not fished”, but has fish.`),
      efforts.some((effort) => effort < 0) && stops(pass, `${name} has a negative time.`),
      isDone &&
        needsEffort &&
        efforts.every((effort) => effort === null) &&
        missing(pass, `${name} has no time fished.`),
      isDone && efforts.includes(0) && odd(pass, `${name} has an effort of 0.`),
      pass.block_nets === "breached" && odd(pass, `${name}: a block net was breached.`),
    ];
  });
}

function ofRemoval(visit) {
  if (designOf(visit) !== "removal" || visit.cancelled_because) return [];
  const passes = nettingPasses(visit);
  const astray = passes.find((pass, index) => pass.number !== index + 1);
  const place = passes.indexOf(astray) + 1;
  const seconds = passes
    .filter((pass) => pass.status === "completed" && pass.seconds > 0)
    .map((pass) => pass.seconds);
  const [least, most] = [Math.min(...seconds), Math.max(...seconds)];
  const site = get(visit.site);
  const ofSpecies = ({ name, counts, falls }) => {
    if (counts.length < 2) return `${name}: one pass gives no estimate of its own.`;
    return `${name}: ${falls ? "the interval is still wide" : "the catch is not falling"} (${counts.join(", ")}).`;
  };
  return [
    astray &&
      stops(
        astray,
        astray.number > place ? `Pass ${place} is missing.` : `Pass ${astray.number} is entered twice.`,
      ),
    ![visit.length_m, visit.area_m2, site?.length_m, site?.area_m2].some(Boolean) &&
      missing(visit, "No length or area is known, so this visit gives no density."),
    most > UNEVEN_EFFORT * least &&
      odd(null, `Effort differs by over a quarter between passes (${least} to ${most} s).`),
    ...(depletionOf(visit)?.species ?? []).filter(({ more }) => more).map((one) => odd(null, ofSpecies(one))),
  ];
}

function ofRecaptures(visit) {
  const run = recapturesOf(visit);
  const ofSpecies = ({ name, marked, caught, recaptured, strangers }) =>
    run.isRecapture
      ? [
          recaptured > marked && `${name}: ${recaptured} are recaptured, but only ${marked} were marked.`,
          marked > 0 && !recaptured && `${name}: no marked fish was caught again, so there is no estimate.`,
          strangers > 0 && `${name}: ${strangers} bore a mark that is not known from this site.`,
        ]
      : [caught > 0 && !marked && `${name}: none of the ${caught} caught was marked.`];
  return (run?.species ?? []).flatMap(ofSpecies).map((text) => text && odd(null, text));
}

function ofFish(visit) {
  return [...flagsOfVisit(visit)].map(([id, flags]) => {
    const fish = get(id);
    const isImpossible = [fish.length_mm, fish.weight_g].some((size) => size !== null && size <= 0);
    const text = `${describe(get(fish.fishing_pass))}: ${describe(fish)}`;
    return { ...(isImpossible ? stops : odd)(fish, text), flags };
  });
}

const ofRedds = (visit) =>
  partsOf(visit.id, REDD).map(
    (redd) => !hasPosition(redd) && missing(redd, `${describe(redd)} has no position.`),
  );

const ofRequired = (visit, survey) =>
  gapsIn(visit, survey).map(({ row, labels }) =>
    stops(row, `${row.type === VISIT ? "The visit" : describe(row)} needs: ${labels.join("; ")}.`),
  );

const CHECKS = [ofRequired, ofVisit, ofPasses, ofRemoval, ofRecaptures, ofFish, ofRedds];

export const findingsOf = (visit, survey) => CHECKS.flatMap((check) => check(visit, survey)).filter(Boolean);
