// Redds: those found before at this site, on a map and in a list, and new ones.

import { dateInWords, today } from "../rules/dates.js";
import { hasPosition, metresBetween } from "../rules/positions.js";
import { measure } from "../rules/units.js";
import { capital, describe, following, listed } from "../rules/words.js";
import { add, commit, within } from "../store/edits.js";
import { allOf, get, partsOf } from "../store/rows.js";
import { REDD, REDD_SIGHTING, choiceLabel } from "../store/types.js";
import { actions, badge, button, card, h, item, linkButton, list, notice } from "../ui/dom.js";
import { form } from "../ui/form.js";
import { map } from "../ui/map.js";
import { locate } from "../ui/position.js";
import { go, redrawSoon } from "../ui/router.js";
import { carriedSpecies, carrySpecies } from "../ui/species.js";
import { fieldsFor, firstFields, layOut, otherFields } from "./layouts.js";

const [NEW, GONE] = [1, 5];
const SAME_PLACE_M = 3;
const NEAREST = 5;

function reddsAt(visit) {
  const isHere = (found) =>
    found?.survey === visit.survey && found.site === visit.site && found.date <= visit.date;
  return allOf(REDD, visit.slot.project).filter((redd) => isHere(get(redd.visit)));
}

const sightingAt = (visit, redd) => partsOf(redd.id, REDD_SIGHTING).find((one) => one.visit === visit.id);

function lastSighting(visit, redd) {
  const dated = partsOf(redd.id, REDD_SIGHTING).map((one) => ({ ...one, date: get(one.visit)?.date ?? "" }));
  const earlier = dated.filter((one) => one.visit !== visit.id && one.date <= visit.date);
  return earlier.sort((a, b) => a.date.localeCompare(b.date)).at(-1);
}

const condition = (sighting) => choiceLabel(REDD_SIGHTING, "age_class", sighting.age_class);
const lastInWords = (last) => last && listed(`last seen ${dateInWords(last.date)}`, condition(last));

export function reddsScreen(visit, survey) {
  let me = null;
  let state = "";
  const findMe = async () => {
    state = "Finding your position…";
    redrawSoon();
    state = await locate().then(
      (coords) => void (me = coords),
      (error) => error.message,
    );
    redrawSoon();
  };
  const address = (redd) => {
    const sighting = sightingAt(visit, redd);
    return sighting ? `#/edit/${sighting.id}` : `#/revisit/${visit.id}/${redd.id}`;
  };
  const away = (redd) => (me && hasPosition(redd) ? metresBetween(me, redd) : Infinity);
  const line = (redd) => {
    const sighting = sightingAt(visit, redd);
    const distance = away(redd) < Infinity && `${measure("_m", Math.round(away(redd)), survey)} away`;
    const detail = listed(
      get(redd.species)?.name,
      sighting ? condition(sighting) : lastInWords(lastSighting(visit, redd)),
      distance,
    );
    return item(address(redd), describe(redd), detail, redd.visit === visit.id && badge("New", "good"));
  };
  const plan = (redds) => {
    const placed = redds.filter(hasPosition);
    if (!placed.length) return null;
    const pin = (redd) => ({
      ...redd,
      label: redd.name,
      done: sightingAt(visit, redd),
      open: () => (location.hash = address(redd)),
    });
    const river = survey.sections.find(({ id }) => id === get(visit.site)?.section)?.line ?? [];
    const focus = me ? [me, ...placed.slice(0, NEAREST)] : placed;
    const key = `Tap a redd. Full rings are done.${me ? " The red dot is you." : ""}`;
    return card("", map({ pins: placed.map(pin), focus, me, line: river, survey }), h("p.help", key));
  };

  const draw = () => {
    const redds = reddsAt(visit);
    if (me) redds.sort((a, b) => Math.min(away(a), 1e9) - Math.min(away(b), 1e9));
    const seen = redds.filter((redd) => sightingAt(visit, redd));
    const gone = redds.filter(
      (redd) => !seen.includes(redd) && lastSighting(visit, redd)?.age_class === GONE,
    );
    const due = redds.filter((redd) => !seen.includes(redd) && !gone.includes(redd));
    const section = (title, some) =>
      some.length > 0 && card(`${title} (${some.length})`, list(some.map(line)));
    return [
      actions(
        linkButton("New redd", `#/new-redd/${visit.id}`, "primary"),
        redds.some(hasPosition) && button("Nearest to me", findMe),
      ),
      h("div", { role: "status" }, state && notice("plain", state)),
      h("div", plan(redds.filter((redd) => !gone.includes(redd)))),
      section("To revisit", due),
      section("Seen on this visit", seen),
      section("Gone", gone),
      !redds.length && h("p.empty", "No redd has been found at this site yet."),
    ];
  };
  return { title: "Redds", detail: describe(visit), back: `#/visit/${visit.id}`, draw };
}

export function newReddScreen(visit, survey) {
  const back = `#/redds/${visit.id}`;
  const known = reddsAt(visit);
  const isToday = visit.date === today(survey);
  const name = known.length ? following(known.at(-1).name) : "1";
  const redd = fieldsFor(REDD, { visit: visit.id, name, species: carriedSpecies(survey) }, survey);
  const sighting = fieldsFor(REDD_SIGHTING, { visit: visit.id, age_class: NEW }, survey);
  const save = () => {
    const values = redd.all();
    const added = add(REDD, within(visit), values);
    commit(added, add(REDD_SIGHTING, within(visit), { ...sighting.all(), redd: added.id }));
    if (values.species) carrySpecies(survey, values.species);
  };
  const advise = () => {
    const typed = redd.peek();
    const isNear = (other) =>
      hasPosition(typed) && hasPosition(other) && metresBetween(typed, other) <= SAME_PLACE_M;
    const near = known.find(isNear);
    const namesake = known.find(
      (other) => other.name && other.name.toLowerCase() === typed.name.toLowerCase(),
    );
    const why = isToday
      ? "Wait for it, or type it."
      : "The visit is not of today, so none is taken unless you ask.";
    return [
      !hasPosition(typed) && `This redd has no position yet. ${why}`,
      near && `${describe(near)} is at this spot. Is this a revisit?`,
      namesake && `There is a ${describe(namesake).toLowerCase()} here already.`,
    ];
  };
  // A position taken at a desk, days later, would be wrong.
  const first = [firstFields(redd, { locate: isToday }), firstFields(sighting)];
  const rest = [
    otherFields(redd, "More about the redd"),
    otherFields(sighting, "More measurements", ["notes"]),
  ];
  const { node } = form(
    { draft: `new redd ${visit.id}`, label: "Save redd", save, advise, done: () => go(back) },
    first,
    rest,
  );
  return { title: "New redd", detail: describe(visit), back, node };
}

export function revisitScreen(visit, survey, redd) {
  const back = `#/redds/${visit.id}`;
  const last = lastSighting(visit, redd);
  const fields = fieldsFor(REDD_SIGHTING, { visit: visit.id, redd: redd.id }, survey);
  const save = () => commit(add(REDD_SIGHTING, within(visit), fields.all()));
  const advise = () => [
    (fields.peek().age_class ?? GONE) < last?.age_class &&
      "It is fresher than last time. Is it a new redd on top of the old?",
    sightingAt(visit, redd) && "This redd is already entered for this visit.",
  ];
  const about = { draft: `revisit ${visit.id} ${redd.id}`, save, advise, done: () => go(back) };
  const { node } = form(about, last && h("p", `${capital(lastInWords(last))}.`), layOut(fields));
  return { title: describe(redd), detail: "Revisit", back, node };
}
