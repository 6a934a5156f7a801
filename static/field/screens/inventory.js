// The habitat-unit inventory. A unit is a site with a visit that measures it, and a draw says whether to sample it.

import { catchOf, isSighting, passesOf, sumOf } from "../rules/passes.js";
import { nextDraw, uniform } from "../rules/selection.js";
import { measure } from "../rules/units.js";
import { capital, counted, following, listed } from "../rules/words.js";
import { add, commit, within } from "../store/edits.js";
import { recall, remember } from "../store/memory.js";
import { allOf, get, partsOf } from "../store/rows.js";
import { DRAW, SITE, TYPES, VISIT } from "../store/types.js";
import { actions, badge, button, card, fill, h, item, list, notice, sheet } from "../ui/dom.js";
import { Fields, form } from "../ui/form.js";
import { go, show } from "../ui/router.js";
import { newSite, noSections, sectionControl, usualSection } from "../ui/sites.js";
import { fieldsFor, otherFields } from "./layouts.js";
import { visitCarriedOver } from "./survey.js";
import { statusOf, submission } from "./visit.js";

const HABITATS = ["shallow pool", "deep pool", "run", "riffle", "complex", "alcove", "backwater", "other"];
// Above this first count, repeated dives no longer calibrate a unit (Brakensiek 2002).
const MOST_FOR_DIVES = 20;

const unitsOf = (survey) =>
  partsOf(survey.id, VISIT).filter(({ purpose, site }) => purpose === "inventory" && get(site));
const drawOf = (unit, phase) => partsOf(unit.id, DRAW).find((one) => one.phase === phase);

function earlierDraws(survey, { section, habitat }, phase) {
  const isAlike = (unit) =>
    unit?.survey === survey.id && get(unit.site)?.section === section && get(unit.site).habitat === habitat;
  return allOf(DRAW, survey.project).filter((one) => one.phase === phase && isAlike(get(one.visit)));
}

const planKey = (survey, habitat, phase) => `plan ${survey.id} ${habitat} ${phase}`;

// {rule, share}, as set on this device or else as last drawn. With no rule, nothing is drawn.
function planFor(survey, site, phase) {
  const { rule = "", share = null } =
    recall(planKey(survey, site.habitat, phase)) ?? earlierDraws(survey, site, phase).at(-1) ?? {};
  return { rule, share };
}

function drawFor(survey, site, phase, where) {
  const { rule, share } = planFor(survey, site, phase);
  if (!rule) return [];
  return add(DRAW, where, {
    visit: where.visit,
    phase,
    ...nextDraw(rule, share, earlierDraws(survey, site, phase), uniform()),
  });
}

function planSheet(survey, site) {
  sheet(`Sampling plan: ${site.habitat}`, (close) => {
    const phases = ["Phase 1: units to count", "Phase 2: of those, units to calibrate"].map(
      (title, index) => {
        const { rule, share } = planFor(survey, site, index + 1);
        const fields = new Fields(
          `plan${index}`,
          { rule, one_in: share && Number((1 / share).toFixed(3)) },
          survey,
        );
        const choices = [...TYPES[DRAW].fields.rule.choices, ["", "No draw"]];
        const rules = fields.one("rule", { label: title, choices });
        return {
          fields,
          node: fields.grid(
            rules,
            fields.one("one_in", {
              label: `Phase ${index + 1}: one in`,
              kind: "number",
              least: 1,
              most: 1000,
            }),
          ),
        };
      },
    );
    const read = ({ fields }) => {
      const { rule, one_in: step } = fields.all();
      if (rule && !step) fields.refuse("one_in", "This is needed.");
      if (rule === "systematic" && !Number.isInteger(step))
        fields.refuse("one_in", "Even steps need a whole number.");
      return { rule, share: rule ? 1 / step : null };
    };
    const save = () =>
      phases.map(read).forEach((plan, index) => remember(planKey(survey, site.habitat, index + 1), plan));
    return form(
      { save, done: show, cancel: close },
      phases.map(({ node }) => node),
    ).node;
  });
}

function sample(unit, survey) {
  const { site, length_m, widths_m } = unit;
  const existing = partsOf(site, VISIT).find(
    (one) => one.survey === survey.id && one.purpose !== "inventory",
  );
  const added = existing
    ? []
    : add(VISIT, { project: survey.project }, { ...visitCarriedOver(survey), site, length_m, widths_m });
  commit(added);
  location.hash = `#/visit/${(existing ?? added).id}`;
}

function verdict(unit, survey) {
  const { name, habitat } = get(unit.site);
  const draw = drawOf(unit, 1);
  const text = !draw ? "saved" : draw.selected ? "sample it" : "walk on";
  const start =
    draw?.selected !== false &&
    actions(button(`Sample unit ${name}`, () => sample(get(unit.id), survey), draw ? "primary" : ""));
  return notice(
    draw?.selected ? "success" : "plain",
    h("strong", `Unit ${name}, ${habitat}: ${text}.`),
    start,
  );
}

function unitItem(unit, survey) {
  const { name, habitat } = get(unit.site);
  const detail = listed(capital(habitat), measure("length_m", unit.length_m, survey));
  return item(
    `#/edit/${unit.id}`,
    `Unit ${name}`,
    detail,
    drawOf(unit, 1)?.selected && badge("Sample", "good"),
  );
}

export function inventoryScreen(survey) {
  const back = `#/survey/${survey.id}`;
  if (!survey.sections.length) return { title: "Habitat units", back, draw: noSections };
  const last = unitsOf(survey).at(-1);
  const name = last ? following(get(last.site).name) : "1";
  const site = new Fields(SITE, { section: usualSection(survey), name, kind: "habitat-unit" }, survey, {
    section: sectionControl,
  });
  const visit = fieldsFor(VISIT, { ...visitCarriedOver(survey), purpose: "inventory" }, survey);
  const named = survey.strata
    .map((stratum) => stratum.name.toLowerCase())
    .filter((one) => one !== "whole section");
  const choices = [...new Set([...named, ...HABITATS])].map((one) => [one, capital(one)]);

  const save = () => {
    const values = visit.all();
    const place = newSite(site, survey);
    const unit = add(VISIT, { project: survey.project }, { ...values, site: place.id });
    commit(place, unit, drawFor(survey, site.all(), 1, { project: survey.project, visit: unit.id }));
  };
  const plan = h("div.field.wide");
  const advise = () => {
    const typed = site.peek();
    const { rule, share } = planFor(survey, typed, 1);
    const words = rule
      ? `Sampling 1 in ${Number((1 / share).toFixed(2))}: change`
      : "No draw for this habitat: set one";
    fill(plan, typed.habitat && button(words, () => planSheet(survey, site.peek()), "opener"));
    return [];
  };
  const content = [
    site.grid(
      survey.sections.length > 1 ? "section" : [],
      site.one("name", { label: "unit number", longest: 60 }),
    ),
    site.grid(site.one("habitat", { choices, required: true, buttons: true }), plan),
    visit.grid(visit.one("length_m", { label: "length (m)" }), "max_depth_m", "widths_m"),
    otherFields(visit, "More", ["site", "purpose", "species_sought", "paper_total", "cancelled_because"]),
  ];
  const adding = form(
    { draft: `unit ${survey.id}`, label: "Save unit", save, advise, done: show, cancel: () => go(back) },
    content,
  );

  const [latest, walked] = [h("div", { role: "status" }), h("div")];
  const drafts = () => unitsOf(survey).filter((unit) => statusOf(unit) === "draft");
  const refresh = () => {
    const units = unitsOf(survey).reverse();
    const submit =
      drafts().length > 0 &&
      actions(button("Submit these for review", () => commit(drafts().map(submission))));
    fill(latest, units.length > 0 && verdict(units[0], survey));
    fill(
      walked,
      units.length > 0 &&
        card(counted(units.length, "unit"), submit, list(units.map((unit) => unitItem(unit, survey)))),
    );
  };
  return {
    title: "Habitat units",
    detail: survey.name,
    back,
    node: h("div", latest, adding.node, walked),
    refresh,
  };
}

// On a visit to a sampled unit. The crew learns of phase 2 only after the first count, which it must not sway.
export function calibrationCard(visit, survey) {
  const unit = partsOf(visit.site, VISIT).find(
    (one) => one.survey === survey.id && one.purpose === "inventory",
  );
  const dives = passesOf(visit).filter((pass) => isSighting(pass) && pass.number === 1);
  if (!unit || !dives.length || dives.some(({ status }) => status !== "completed")) return null;
  const draw = drawOf(unit, 2);
  if (!draw) {
    const decide = () => drawOf(unit, 2) || commit(drawFor(survey, get(visit.site), 2, within(unit)));
    return (
      planFor(survey, get(visit.site), 2).rule &&
      actions(button("Draw: calibrate this unit?", decide, "primary"))
    );
  }
  if (!draw.selected) return notice("plain", "Not drawn for calibration. One count is enough.");
  const fish = dives.flatMap(catchOf);
  const crowded = fish.some(
    ({ species }) => sumOf(fish.filter((one) => one.species === species)) > MOST_FOR_DIVES,
  );
  const how = crowded
    ? `The first count is over ${MOST_FOR_DIVES}, too many for repeat dives: electrofish it.`
    : "Dive it again, or electrofish it.";
  return notice("warning", `Calibrate this unit. ${how}`);
}
