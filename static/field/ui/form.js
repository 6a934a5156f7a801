// Forms of one or more records. What is typed into one outlasts a reload until it is saved or cancelled.

import { fieldsOf, isHidden, ruleFor } from "../rules/protocol.js";
import { forget, recall, remember } from "../store/memory.js";
import { TYPES } from "../store/types.js";
import { controlFor } from "./controls.js";
import { actions, button, fill, h, notice } from "./dom.js";

class Mistakes extends Error {}

// The controls of one record. `custom` gives, by field, a function that makes its control.
export class Fields {
  constructor(type, initial, survey, custom = {}) {
    Object.assign(this, { type, survey, custom, controls: new Map() });
    this.given = initial;
    this.initial = { ...TYPES[type]?.defaults, ...initial };
    this.described = fieldsOf(survey, type, initial);
  }

  // Whether the field has no control yet, and the survey lets it have one.
  lacks(field) {
    return !this.controls.has(field) && !isHidden(this.survey, this.type, field, [this.initial]);
  }

  // `about` describes a field that the record has not, or overrides part of a description.
  one(field, about = {}) {
    const name = `${this.type}.${field}`;
    const full = {
      ...this.described[field],
      field,
      name,
      value: this.initial[field] ?? null,
      ...about,
    };
    const control = (this.custom[field] ?? controlFor)(full, this.survey);
    this.controls.set(field, { ...control, required: full.required });
    if (ruleFor(this.survey, this.type, field) === "required") control.node.classList.add("required");
    if (full.hint) control.node.append(h("p.help", full.hint));
    return control.node;
  }

  grid(...fields) {
    return h(
      "div.fields",
      fields
        .flat()
        .map((field) => (typeof field === "string" ? this.lacks(field) && this.one(field) : field)),
    );
  }

  // All that has no control yet, folded away.
  rest(title, except = [], nodes = []) {
    const isOffered = ([name, { kind }]) =>
      this.lacks(name) && !except.includes(name) && (kind !== "link" || name in this.custom);
    const names = Object.entries(this.described)
      .filter(isOffered)
      .map(([name]) => name);
    return names.length + nodes.length > 0 && h("details", h("summary", title), this.grid(names, nodes));
  }

  set(field, value) {
    const input = this.controls.get(field)?.node.querySelector("input");
    if (!input) return;
    input.value = value;
    input.dispatchEvent(new Event("input", { bubbles: true }));
  }

  // As far as it can be read yet.
  peek() {
    return { ...this.initial, ...this.#read(() => {}) };
  }

  // For a new record: what it was given, and what was typed.
  all() {
    return { ...this.given, ...this.changed() };
  }

  changed() {
    let wrong = false;
    const values = this.#read((control, message) => {
      this.blame(control, message);
      wrong = true;
    });
    if (wrong) throw new Mistakes();
    const spelt = (value) =>
      typeof value === "object" && value ? JSON.stringify(value) : String(value ?? "");
    const differs = ([name, value]) => spelt(value) !== spelt(this.initial[name]);
    return Object.fromEntries(Object.entries(values).filter(differs));
  }

  refuse(field, message) {
    this.blame(this.controls.get(field), message);
    throw new Mistakes();
  }

  blame({ node }, message) {
    node.append(h("p.errorlist", { role: "alert" }, message));
    node.querySelector("input:not([type=hidden]), select, textarea")?.setAttribute("aria-invalid", "true");
  }

  #read(onMistake) {
    const values = {};
    for (const [field, control] of this.controls) {
      try {
        values[field] = control.read();
        if (control.required && (values[field] ?? "") === "") throw new RangeError("This is needed.");
      } catch (error) {
        if (!(error instanceof RangeError)) throw error;
        onMistake(control, error.message);
      }
    }
    return values;
  }
}

const keyOf = (input) =>
  ["radio", "checkbox"].includes(input.type) ? `${input.name}=${input.value}` : input.name;

function restoreDraft(node, draft) {
  // Filling one box may add another, so the list is walked live.
  for (let index = 0; index < node.elements.length; index++) {
    const input = node.elements[index];
    const value = draft[keyOf(input)];
    if (!input.name || value === undefined) continue;
    input[typeof value === "boolean" ? "checked" : "value"] = value;
    input.dispatchEvent(new Event("input", { bubbles: true }));
  }
}

// `save` reads its Fields and commits; `done` then leaves. `advise` gives warnings for what is typed so far.
// Gives {node, saveIfTyped}.
export function form(
  { draft: name, label = "Save", save, done, cancel = done, advise = () => [] },
  ...content
) {
  const key = name && `draft ${name}`;
  let draft = (key && recall(key)) || {};
  let ended = false;
  const advice = h("div", { role: "status" });
  const end = () => {
    ended = true;
    if (key) forget(key);
  };
  const trySaving = () => {
    for (const old of node.querySelectorAll(".errorlist")) old.remove();
    for (const old of node.querySelectorAll("[aria-invalid]")) old.removeAttribute("aria-invalid");
    try {
      const saved = save();
      end();
      return { saved };
    } catch (error) {
      if (!(error instanceof Mistakes)) throw error;
      const first = node.querySelector(".errorlist");
      first.closest("details")?.setAttribute("open", "");
      first.parentNode.querySelector("[aria-invalid], button")?.focus();
      first.scrollIntoView({ block: "center" });
      return null;
    }
  };
  const onsubmit = (event) => {
    event.preventDefault();
    // A double tap must not make two records.
    const outcome = !ended && trySaving();
    if (outcome) done(outcome.saved);
  };
  const showAdvice = () =>
    fill(
      advice,
      advise()
        .filter(Boolean)
        .map((text) => notice("warning", text)),
    );
  // Only what was touched is kept, so a draft never brings back another field's old value.
  const oninput = ({ target }) => {
    if (!target.name || ended) return;
    for (const input of [...node.elements].filter((one) => one.name === target.name)) {
      draft = { ...draft, [keyOf(input)]: keyOf(input) === input.name ? input.value : input.checked };
    }
    if (key) remember(key, draft);
    showAdvice();
  };
  const onCancel = () => {
    end();
    cancel();
  };
  const restored = Object.keys(draft).length > 0;
  const node = h(
    "form",
    { novalidate: true, onsubmit, oninput, onkeydown: enterMovesOn },
    restored && notice("plain", "This is what you had typed. It is not saved yet."),
    content,
    h("div.form-end", advice, actions(h("button.primary", label), button("Cancel", onCancel))),
  );
  restoreDraft(node, draft);
  showAdvice();
  return { node, saveIfTyped: () => !ended && Object.keys(draft).length > 0 && trySaving() };
}

// A reader or a keypad sends Enter after one value, long before the form is filled. In the last box, it saves.
function enterMovesOn(event) {
  if (event.key !== "Enter" || !event.target.matches("input") || event.ctrlKey) return;
  const boxes = [
    ...event.currentTarget.querySelectorAll("input:not([type=hidden], [type=radio], [type=checkbox])"),
  ];
  const later = boxes.filter(
    (box) => event.target.compareDocumentPosition(box) & Node.DOCUMENT_POSITION_FOLLOWING,
  );
  const next = later.find((box) => !box.closest("details:not([open])"));
  if (!next) return;
  event.preventDefault();
  next.focus();
}
