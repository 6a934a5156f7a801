// What a crew wants to know of a site on arriving: the way in, where it is, and what was caught last time.

import { dateInWords } from "../rules/dates.js";
import { catchOf, passesOf } from "../rules/passes.js";
import { hasPosition } from "../rules/positions.js";
import { get, partsOf } from "../store/rows.js";
import { VISIT } from "../store/types.js";
import { card, h } from "../ui/dom.js";

// As LAST_VISITS of apps/field/history.py.
const VISITS_SENT = 2;

// In the shape that the server sends: for each species, its catch by pass.
function summary(visit) {
  const passes = passesOf(visit).filter(({ status }) => status === "completed");
  const numbers = [...new Set(passes.map(({ number }) => number))];
  const catches = {};
  for (const pass of passes) {
    for (const { species, count } of catchOf(pass)) {
      (catches[species] ??= numbers.map(() => 0))[numbers.indexOf(pass.number)] += count;
    }
  }
  return { id: visit.id, date: visit.date, catches };
}

// Of any survey. A visit that was entered on this device counts as it stands now.
function lastVisit(visit, survey) {
  const sent = survey.last_visits?.[visit.site] ?? [];
  const isOwn = ({ slot }) => slot.steps.length > 0 || slot.signed;
  const isHere = (one) =>
    one && (one.deleted || (one.slot.whole && (isOwn(one) || !sent.some(({ id }) => id === one.id))));
  // Before the oldest that the server sent, there may be visits that the device has not heard of.
  const since = sent.length < VISITS_SENT ? "" : sent.at(-1).date;
  const wasFished = (one) =>
    !one.cancelled_because && passesOf(one).some(({ status }) => status === "completed");
  const own = partsOf(visit.site, VISIT).filter((one) => isHere(one) && one.date >= since && wasFished(one));
  const last = [...sent.filter(({ id }) => !isHere(get(id))), ...own]
    .filter(({ date }) => date < visit.date)
    .sort((a, b) => a.date.localeCompare(b.date))
    .at(-1);
  return last?.slot ? summary(last) : last;
}

function lastCatch({ date, catches }) {
  const lines = Object.entries(catches)
    .map(([id, counts]) => ({ id, counts, total: counts.reduce((a, b) => a + b, 0) }))
    .filter(({ total }) => total > 0)
    .sort((a, b) => b.total - a.total)
    .map(({ id, counts, total }) => {
      const byPass = counts.length > 1 ? ` (${counts.join(", ")})` : "";
      return h("dd", `${get(id)?.name ?? "Unknown"} ${total}${byPass}`);
    });
  return [h("dt", `Last visit, ${dateInWords(date)}`), lines.length ? lines : h("dd", "No fish")];
}

export function siteCard(visit, survey) {
  const site = get(visit.site);
  const last = lastVisit(visit, survey);
  const facts = [
    site?.notes && [h("dt", "Access and notes"), h("dd.written", site.notes)],
    hasPosition(site) && [
      h("dt", "Position"),
      h("dd", `${site.latitude.toFixed(5)}, ${site.longitude.toFixed(5)}`),
    ],
    last && lastCatch(last),
  ].filter(Boolean);
  return facts.length > 0 && card("About this site", h("dl.site", facts));
}
