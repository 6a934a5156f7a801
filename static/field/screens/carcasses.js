// Carcasses: new ones, tagged ones that are found again, and the tally of untagged chops.

import { dateInWords } from "../rules/dates.js";
import { spelling } from "../rules/pit.js";
import { describe, listed } from "../rules/words.js";
import { add, commit, remove, within } from "../store/edits.js";
import { recall, remember } from "../store/memory.js";
import { allOf, get, partsOf } from "../store/rows.js";
import { CARCASS, CARCASS_SIGHTING, SAMPLE, TYPES } from "../store/types.js";
import { labelled } from "../ui/controls.js";
import { actions, badge, button, card, fill, h, item, linkButton, list } from "../ui/dom.js";
import { form } from "../ui/form.js";
import { go, redrawSoon } from "../ui/router.js";
import { carriedSpecies, carrySpecies, chooseSpecies } from "../ui/species.js";
import { fieldsFor, firstFields, otherFields } from "./layouts.js";
import { sampleFields } from "./samples.js";

const MOST_LISTED = 20;

const tagOf = (text) => spelling("anchor", text);
const sightingsOf = (carcass) => partsOf(carcass.id, CARCASS_SIGHTING);
const wasChopped = (carcass) => sightingsOf(carcass).some(({ action }) => action === "chopped");
const taggedIn = (survey) =>
  allOf(CARCASS, survey.project).filter((one) => one.tag && get(one.visit)?.survey === survey.id);

function actionField(fields, allowed) {
  const choices = TYPES[CARCASS_SIGHTING].fields.action.choices.filter(([value]) => allowed.includes(value));
  return fields.one("action", { label: "what was done", choices });
}

function addCarcass(visit, carcass, sighting, samples = []) {
  const where = within(visit);
  const added = add(CARCASS, where, { ...carcass, visit: visit.id });
  const link = { visit: visit.id, carcass: added.id };
  commit(
    added,
    add(CARCASS_SIGHTING, where, { ...sighting, ...link }),
    samples.map((one) => add(SAMPLE, where, { ...one, ...link })),
  );
}

function chopCard(visit, survey) {
  const species = carriedSpecies(survey);
  const tallied = () =>
    partsOf(visit.id, CARCASS).filter(
      (one) => !one.tag && one.species === carriedSpecies(survey) && wasChopped(one),
    );
  const choose = () => chooseSpecies(survey, (id) => redrawSoon(carrySpecies(survey, id)));
  const key = ([sex, label]) => {
    const count = tallied().reduce((sum, one) => sum + (one.sex === sex ? one.count : 0), 0);
    const chop = () => addCarcass(visit, { species: carriedSpecies(survey), sex }, { action: "chopped" });
    return button([h("small", `+1 ${label}`), h("b", String(count))], chop);
  };
  const last = tallied()
    .filter((one) => one.length_mm === null && one.count === 1)
    .at(-1);
  return card(
    "Untagged chops",
    button(get(species)?.name ?? "Choose a species", choose, "opener"),
    species &&
      h(
        "div.chops",
        [
          ["female", "female"],
          ["male", "male"],
          ["", "unsexed"],
        ].map(key),
      ),
    last && actions(button("Undo the last chop", () => commit(remove(get(last.id))), "", { value: last.id })),
  );
}

export function carcassesScreen(visit, survey) {
  const [found, rest] = [h("div"), h("div")];
  const recover = (carcass) => `#/recover/${visit.id}/${carcass.id}`;
  const matches = () => {
    const wanted = tagOf(search.value);
    const isAtLarge = (one) =>
      !wasChopped(one) && !sightingsOf(one).some((sighting) => sighting.visit === visit.id);
    const isHere = (one) => get(one.visit).site === visit.site;
    const all = taggedIn(survey).filter((one) =>
      wanted ? tagOf(one.tag).includes(wanted) : isAtLarge(one) && isHere(one),
    );
    return all.reverse().sort((a, b) => (tagOf(b.tag) === wanted) - (tagOf(a.tag) === wanted));
  };
  const refresh = () => {
    const line = (one) =>
      item(
        recover(one),
        describe(one),
        `Tagged ${dateInWords(get(one.visit).date)}`,
        wasChopped(one) && badge("Chopped"),
      );
    const none =
      search.value.trim() &&
      h("p", "No carcass on this device has this tag. Enter it as a new one, with its tag.");
    fill(found, list(matches().slice(0, MOST_LISTED).map(line)) || none);
    const handled = partsOf(visit.id, CARCASS_SIGHTING).reverse();
    fill(
      rest,
      chopCard(visit, survey),
      handled.length > 0 &&
        card("On this visit", list(handled.map((one) => item(`#/edit/${one.id}`, describe(one))))),
    );
  };
  const onkeydown = ({ key }) => {
    const [best] = matches();
    if (key === "Enter" && best && tagOf(best.tag) === tagOf(search.value)) location.hash = recover(best);
  };
  const search = h("input", { type: "search", autocomplete: "off", oninput: refresh, onkeydown });
  const adding = actions(linkButton("New carcass", `#/new-carcass/${visit.id}`, "primary"));
  const node = h("div", adding, card("", labelled("Find a tagged carcass", search), found), rest);
  return { title: "Carcasses", detail: describe(visit), back: `#/visit/${visit.id}`, node, refresh };
}

export function newCarcassScreen(visit, survey) {
  const back = `#/carcasses/${visit.id}`;
  const kindKey = `carcass length kind ${survey.project}`;
  const carcass = fieldsFor(
    CARCASS,
    { species: carriedSpecies(survey), length_kind: recall(kindKey) ?? "" },
    survey,
  );
  const sighting = fieldsFor(CARCASS_SIGHTING, {}, survey);
  const samples = sampleFields(survey);
  const save = () => {
    const [values, seen] = [carcass.all(), sighting.all()];
    if (seen.action === "tagged" && !values.tag)
      carcass.refuse("tag", "Give its tag, or it cannot be recovered.");
    addCarcass(visit, values, seen, samples.read());
    remember(kindKey, values.length_kind);
    if (values.species) carrySpecies(survey, values.species);
  };
  const advise = () => {
    const twin = taggedIn(survey).find((one) => tagOf(one.tag) === tagOf(carcass.peek().tag));
    return [
      twin &&
        `This tag is on a carcass of ${dateInWords(get(twin.visit).date)}. If this is it, find it by its tag instead.`,
    ];
  };
  const content = [
    sighting.grid(actionField(sighting, ["tagged", "chopped", "left"]), "freshness"),
    firstFields(carcass),
    carcass.grid(samples.nodes),
    otherFields(carcass),
  ];
  const { node } = form(
    { draft: `new carcass ${visit.id}`, label: "Save carcass", save, advise, done: () => go(back) },
    content,
  );
  return { title: "New carcass", detail: describe(visit), back, node };
}

export function recoveryScreen(visit, survey, carcass) {
  const back = `#/carcasses/${visit.id}`;
  const fields = fieldsFor(CARCASS_SIGHTING, { visit: visit.id, carcass: carcass.id }, survey);
  const save = () => commit(add(CARCASS_SIGHTING, within(visit), fields.all()));
  const advise = () => [
    wasChopped(carcass) && "This carcass was chopped, so it had left the study. Check the tag.",
    sightingsOf(carcass).some((one) => one.visit === visit.id) &&
      "This carcass is already entered for this visit.",
  ];
  const history = sightingsOf(carcass).map((one) => `${one.action} ${dateInWords(get(one.visit)?.date)}`);
  const content = [
    h("p", `${listed(describe(carcass), history)}.`),
    fields.grid(actionField(fields, ["recovered", "chopped"]), "freshness", "notes"),
  ];
  const { node } = form(
    { draft: `recover ${visit.id} ${carcass.id}`, save, advise, done: () => go(back) },
    content,
  );
  return { title: `Carcass ${carcass.tag}`, detail: "Found again", back, node };
}
