// Which fields of each record come first, with those that the survey asks for. The others are under "More".

import { familyOf, passesOf } from "../rules/passes.js";
import { askedFor } from "../rules/protocol.js";
import { describe } from "../rules/words.js";
import { get } from "../store/rows.js";
import * as types from "../store/types.js";
import { dropdown } from "../ui/controls.js";
import { Fields } from "../ui/form.js";
import { positionFields } from "../ui/position.js";
import { sectionControl, siteControl } from "../ui/sites.js";
import { soughtControl, speciesControl } from "../ui/species.js";

// A latitude stands for a position with its GPS button.
const FISHED = "length_m widths_m water_temperature_c conductivity_us_cm";
const WALKED = "visibility_m discharge_m3_s covered_percent";
const VISITS = {
  "mark-recapture": `occasion purpose ${FISHED}`,
  tagging: `occasion ${FISHED}`,
  snorkel: "length_m widths_m visibility_m water_temperature_c at_night",
  trap: "water_temperature_c discharge_m3_s",
  redd: `length_m ${WALKED}`,
  carcass: `occasion ${WALKED}`,
};
const PASSES = {
  shocker: "seconds volts hertz duty_cycle_percent block_nets waveform",
  dive: "observer lane start_time end_time",
  look: "observer",
  trap: "effort_hours gear_count set_on start_time end_time",
  angling: "effort_hours gear_count equipment extra_effort",
  other: "effort_hours",
};
const FIRST = {
  [types.SPECIES]: () => "name scientific_name code",
  [types.SITE]: () => "name section habitat",
  [types.VISIT]: (visit, survey) =>
    `site date ${visit.purpose === "inventory" ? "length_m widths_m max_depth_m" : (VISITS[survey.design] ?? FISHED)} crew`,
  [types.PASS]: (pass) => `${PASSES[familyOf(pass.gear)]} gear`,
  [types.CATCH]: () => "species length_mm weight_g count size_class fate",
  [types.MARK]: () => "kind event entered colour",
  [types.SAMPLE]: () => "kind label",
  [types.PHOTOGRAPH]: () => "caption",
  [types.REDD]: () => "name species latitude position_error_m elevation_m distance_m",
  [types.REDD_SIGHTING]: () => "age_class fish_on_redd length_m width_m",
  [types.CARCASS]: () => "species tag length_mm length_kind sex adipose_fin spawned egg_retention_percent",
  [types.CARCASS_SIGHTING]: () => "action freshness",
};

function passControl(about) {
  const passes = passesOf(get(get(about.value).visit));
  const choices = [...new Set([get(about.value), ...passes])].map((pass) => [pass.id, describe(pass)]);
  return dropdown({ ...about, label: "Pass", choices: choices.sort((a, b) => a[1].localeCompare(b[1])) });
}

function stratumControl(about, survey) {
  const section = (id) => survey.sections.find((one) => one.id === id)?.name;
  const choices = survey.strata.map(({ id, name, section: of }) => [id, `${section(of)}: ${name}`]);
  const known = !about.value || choices.some(([id]) => id === about.value);
  const usual = [known ? null : about.value, "As the site's habitat says"];
  return dropdown({ ...about, label: "Stratum", choices: [usual, ...choices] });
}

export function fieldsFor(type, initial, survey) {
  const custom = {
    species: speciesControl,
    species_sought: soughtControl,
    site: siteControl,
    fishing_pass: passControl,
  };
  if (type === types.SITE) custom.section = sectionControl;
  if (new Set(survey.strata.map(({ section }) => section)).size < survey.strata.length)
    custom.stratum = stratumControl;
  return new Fields(type, initial, survey, custom);
}

export function firstFields(fields, { before = [], locate = false } = {}) {
  const usual = FIRST[fields.type](fields.initial, fields.survey).split(" ");
  const asked = askedFor(fields.survey, fields.type).map(({ names }) => names[0]);
  const control = (name) => {
    const [, prefix] = name.match(/^(.*)latitude$/) ?? [];
    return prefix === undefined ? name : positionFields(fields, { prefix, atOnce: locate });
  };
  return fields.grid([...new Set([...before, ...usual, ...asked])].flatMap(control));
}

export function otherFields(fields, title = "More", except = []) {
  const lacks = (prefix) =>
    `${prefix}latitude` in fields.initial &&
    ["latitude", "longitude"].some((name) => fields.lacks(prefix + name));
  const positions = ["", "end_"].filter(lacks).flatMap((prefix) => positionFields(fields, { prefix }));
  return fields.rest(title, ["aliases", ...except], positions);
}

export const layOut = (fields, options) => [firstFields(fields, options), otherFields(fields)];
