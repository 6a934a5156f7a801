// Choosing a species, or adding one that is not listed.

import { add, commit } from "../store/edits.js";
import { recall, remember } from "../store/memory.js";
import { allOf, get } from "../store/rows.js";
import { SPECIES } from "../store/types.js";
import { group, labelled, options } from "./controls.js";
import { button, fill, h, sheet } from "./dom.js";

const MOST_USUAL = 12;

const isListed = (id) => get(id)?.deleted === false;

// Those sought, then those chosen on this device, then the project's commonest. The order holds still.
export function usualSpecies(survey) {
  const ids = [
    ...survey.species_sought,
    ...(recall(`chosen ${survey.project}`) ?? []),
    ...survey.usual_species,
  ];
  return [...new Set(ids)].filter(isListed);
}

// The one last used in this survey, or else the only one that it seeks.
export function carriedSpecies(survey) {
  const only = survey.species_sought.length === 1 && survey.species_sought[0];
  return [recall(`species ${survey.id}`), only].find(isListed) ?? null;
}

export function carrySpecies(survey, id) {
  const chosen = recall(`chosen ${survey.project}`) ?? [];
  remember(`species ${survey.id}`, id);
  if (!usualSpecies(survey).includes(id))
    remember(`chosen ${survey.project}`, [...chosen, id].slice(-MOST_USUAL));
}

export function chooseSpecies(survey, then) {
  sheet("Species", (close) => {
    const found = h("div.choices");
    const choose = (id) => {
      close();
      then(id);
    };
    const addNew = (name) => {
      const added = add(SPECIES, { project: survey.project }, { name });
      commit(added);
      choose(added.id);
    };
    const show = () => {
      const typed = search.value.trim().replace(/\s+/g, " ");
      const wanted = typed.toLowerCase();
      const namesOf = (one) =>
        [one.name, one.code, one.scientific_name, ...one.aliases].map((text) => text.toLowerCase());
      const all = allOf(SPECIES, survey.project).sort((a, b) => a.name.localeCompare(b.name));
      const exact = all.filter((one) => wanted && namesOf(one).includes(wanted));
      const ranked = new Set([...exact, ...usualSpecies(survey).map(get), ...all]);
      const matches = [...ranked].filter((one) => namesOf(one).some((text) => text.includes(wanted)));
      fill(
        found,
        matches.map(({ id, name, code }) =>
          button([name, code && h("small", code)], () => choose(id), "", { value: id }),
        ),
        typed && !exact.length && button(`Add “${typed}” as a new species`, () => addNew(typed), "adding"),
      );
    };
    const onkeydown = (event) => {
      if (event.key !== "Enter") return;
      event.preventDefault();
      found.querySelector("button:not(.adding)")?.click();
    };
    const search = h("input", {
      type: "search",
      maxlength: 120,
      autocomplete: "off",
      oninput: show,
      onkeydown,
    });
    // On a touch screen the keyboard would cover the list.
    search.autofocus = matchMedia("(pointer: fine)").matches;
    show();
    return [labelled("Find by name or code, or add one", search), found];
  });
}

export function speciesControl({ name, value }, survey) {
  const show = () => (opener.textContent = get(input.value)?.name ?? "Choose a species");
  const input = h("input", { type: "hidden", name, value: value ?? "", oninput: show });
  const choose = (id) => {
    input.value = id;
    input.dispatchEvent(new Event("input", { bubbles: true }));
  };
  const opener = button("", () => chooseSpecies(survey, choose), "opener");
  show();
  return { node: group("Species", opener, input), read: () => input.value || null };
}

export function soughtControl({ name, value }, survey) {
  const choices = [...new Set([...value, ...usualSpecies(survey)])].map((id) => [
    id,
    get(id)?.name ?? "Unknown",
  ]);
  const boxes = options(name, "checkbox", choices, (id) => value.includes(id));
  const read = () => Array.from(boxes.querySelectorAll(":checked"), (box) => box.value).sort();
  const node = group("Species sought, if not the survey's", boxes);
  node.hidden = !choices.length;
  return { node, read };
}
