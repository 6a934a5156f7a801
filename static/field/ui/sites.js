// Choosing a site, or adding one on the spot.

import { add, commit } from "../store/edits.js";
import { recall, remember } from "../store/memory.js";
import { allOf, get, partsOf } from "../store/rows.js";
import { SITE } from "../store/types.js";
import { dropdown, labelled } from "./controls.js";
import { button, fill, h, notice, sheet } from "./dom.js";
import { Fields, form } from "./form.js";
import { positionFields } from "./position.js";

export const byName = (a, b) => a.name.localeCompare(b.name, "en", { numeric: true });
const sectionName = ({ river, name }) => `${river}: ${name}`;

export const noSections = () =>
  notice("warning", "This project has no river section yet. A biologist must add one first.");

export function usualSection(survey) {
  const last = survey.sections.find(({ id }) => id === recall(`section ${survey.id}`));
  return last?.id ?? (survey.sections.length === 1 ? survey.sections[0].id : null);
}

export function sectionControl(about, survey) {
  const choices = [[null, "Choose a section"], ...survey.sections.map((one) => [one.id, sectionName(one)])];
  return dropdown({ ...about, label: "Section", choices });
}

// Gives the change that adds the site, or blames its name.
export function newSite(fields, survey) {
  const values = fields.all();
  if (partsOf(values.section, SITE).some(({ name }) => name.toLowerCase() === values.name.toLowerCase())) {
    fields.refuse("name", "This section has a site of this name.");
  }
  for (const size of ["length_m", "width_m", "area_m2"]) {
    if ((values[size] ?? 1) <= 0)
      fields.refuse(size, "This must be above 0. Leave it empty if it is not known.");
  }
  remember(`section ${survey.id}`, values.section);
  return add(SITE, { project: survey.project }, values);
}

function addSite(survey, then) {
  sheet("New site", (close) => {
    if (!survey.sections.length) return noSections();
    const fields = new Fields(SITE, { section: usualSection(survey) }, survey, { section: sectionControl });
    const save = () => {
      const added = newSite(fields, survey);
      commit(added);
      then(added.id);
    };
    const main = fields.grid("name", "section", positionFields(fields));
    return form({ label: "Add site", save, done: close }, main, fields.rest("More", [])).node;
  });
}

export function siteControl({ name, value }, survey) {
  const select = h("select", { name });
  const show = (chosen) => {
    const sites = allOf(SITE, survey.project).sort(byName);
    const option = (site) => h("option", { value: site.id }, site.name);
    const inSection = (section) => {
      const own = sites.filter((site) => site.section === section.id);
      return own.length > 0 && h("optgroup", { label: sectionName(section) }, own.map(option));
    };
    const unlisted = get(chosen)?.deleted && option(get(chosen));
    fill(select, h("option", { value: "" }, "Choose a site"), unlisted, survey.sections.map(inSection));
    select.value = chosen ?? "";
  };
  const choose = (id) => {
    show(id);
    select.dispatchEvent(new Event("input", { bubbles: true }));
  };
  show(value);
  const node = labelled(
    "Site",
    select,
    button("Add a site", () => addSite(survey, choose)),
  );
  node.classList.add("wide", "with-button");
  return { node, read: () => select.value || null };
}
