// Marked, caught and recaptured at one site, from this device's rows and the marked fish that the server sent.

import { get, partsOf } from "../store/rows.js";
import { surveyOf } from "../store/surveys.js";
import { MARK, VISIT } from "../store/types.js";
import { nettingPasses, speciesSought } from "./depletion.js";
import { codeOf, isTag } from "./fish.js";
import { catchOf, designOf } from "./passes.js";

const RUN_OF_PURPOSE = { marking: 1, recapture: 2 };

// A visit that the device took whole may have gained fish since.
function fishOf(visit) {
  const sent = (surveyOf(visit).marked_fish?.[visit.id] ?? []).filter(({ id }) => !get(id));
  const mark = (one) => ({ kind: one.kind, event: one.event, code: codeOf(one), colour: one.colour });
  const own = nettingPasses(visit).flatMap((pass) =>
    catchOf(pass).map(({ id, species, count, fate }) => {
      return { pass: pass.number, species, count, fate, marks: partsOf(id, MARK).map(mark) };
    }),
  );
  return [...own, ...sent];
}

// The fish of each run at the site, up to the visit's own. Runs go by occasion, else by purpose, else by day;
// on one day that names neither, each pass is a run.
function runsUpTo(visit) {
  const isRun = ({ site, purpose, cancelled_because }) =>
    site === visit.site && !cancelled_because && !["inventory", "adjacent"].includes(purpose);
  const visits = partsOf(visit.survey, VISIT).filter((one) => one.id === visit.id || isRun(one));
  const orders = [(one) => one.occasion, (one) => RUN_OF_PURPOSE[one.purpose], (one) => Date.parse(one.date)];
  const orderOf = orders.find((order) => visits.every((one) => Number.isFinite(order(one)))) ?? orders[2];
  const isByPass = visits.every((one) => one.date === visit.date && one.occasion === null && !one.purpose);
  const last = isByPass ? Math.max(1, ...nettingPasses(visit).map(({ number }) => number)) : orderOf(visit);
  const runs = new Map([[last, []]]);
  for (const one of visits.filter((other) => orderOf(other) <= orderOf(visit))) {
    for (const fish of fishOf(one)) {
      const run = isByPass ? fish.pass : orderOf(one);
      if (!runs.has(run)) runs.set(run, []);
      if (run <= last) runs.get(run).push(fish);
    }
  }
  return [...runs]
    .filter(([run]) => run <= last)
    .sort(([a], [b]) => a - b)
    .map(([, fish]) => fish);
}

// A clip's name may be cut to its initials.
function keysOf({ kind, code, colour }) {
  if (isTag(kind)) return code ? [`${kind}|${code}`] : [];
  const initials = code.replace(/(\S)\S*\s*/g, "$1");
  return [code, initials].map((name) => `${kind}|${name}|${colour.toLowerCase()}`);
}

function count(runs) {
  const atLarge = new Set();
  const totals = { marked: 0, caught: 0, recaptured: 0, strangers: 0 };
  runs.forEach((run, index) => {
    const isLast = index === runs.length - 1;
    const handled = new Set();
    for (const { count, fate, marks } of run) {
      const borne = marks.filter(({ event }) => event !== "given");
      const isOurs = (mark) =>
        mark.event === "lost" || !mark.code ? atLarge.size > 0 : atLarge.has(keysOf(mark)[0]);
      const isRepeat = borne.some((mark) => handled.has(keysOf(mark)[0]));
      const isRecapture = borne.some(isOurs);
      const isAlive = fate === "released";
      // A tag from elsewhere marks its fish as well as a new one does.
      const own = marks.filter((mark) => mark.event === "given" || (isTag(mark.kind) && mark.code));
      for (const key of own.flatMap(keysOf)) if (!atLarge.has(key)) handled.add(key);
      for (const mark of own) if (isTag(mark.kind)) handled.add(keysOf(mark)[0]);
      if (isLast) {
        if (isRepeat) continue;
        totals.caught += count;
        if (isRecapture) totals.recaptured += count;
        else if (borne.length) totals.strangers += count;
      } else if (isRepeat || isRecapture) totals.marked -= isAlive ? 0 : count;
      else if (isAlive && own.length) totals.marked += count;
    }
    for (const key of handled) atLarge.add(key);
  });
  return { ...totals, marked: Math.max(0, totals.marked) };
}

// Null unless this is a mark-recapture visit. In a marking run, `marked` is what the run has put out so far.
// `batchMarks` are the clips and dyes that earlier runs gave.
export function recapturesOf(visit) {
  if (designOf(visit) !== "mark-recapture" || ["inventory", "adjacent"].includes(visit.purpose)) return null;
  const runs = runsUpTo(visit);
  const given = runs
    .slice(0, -1)
    .flat()
    .flatMap(({ marks }) => marks.filter(({ event }) => event === "given"));
  const isRecapture = visit.purpose === "recapture" || (visit.purpose !== "marking" && given.length > 0);
  const found = runs.flat().map((fish) => fish.species);
  const species = speciesSought(visit, found).map((id) => {
    const own = runs.map((run) => run.filter((fish) => fish.species === id));
    const totals = count(own);
    return { id, name: get(id).name, ...totals, ...(!isRecapture && { marked: count([...own, []]).marked }) };
  });
  const batches = given.filter(({ kind }) => !isTag(kind)).map((mark) => [keysOf(mark)[0], mark]);
  return { isRecapture, species, batchMarks: [...new Map(batches).values()] };
}
