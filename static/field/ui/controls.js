// A form's control for each kind of field. Each is {node, read}, and `read` throws a RangeError that says
// what is wrong. Only what the server could never store is an error: odd values are for review.

import { readNumber, unitOf } from "../rules/units.js";
import { capital } from "../rules/words.js";
import { h } from "./dom.js";

const MOST_BUTTONS = 7;
// A phone's number pad has no minus sign.
const SIGNED = /latitude|longitude|^[xy]_m|elevation|temperature/;

let serial = 0;

export function labelled(label, input, ...after) {
  input.id = `control-${++serial}`;
  return h("div.field", h("label", { for: input.id }, label), input, after);
}

export const group = (label, ...children) => h("fieldset.field", h("legend", label), children);

export function options(name, type, choices, isChosen) {
  const option = ([value, label]) =>
    h("label", h("input", { type, name, value, checked: isChosen(value) }), h("span", label));
  return h("div.options", choices.map(option));
}

// A second tap clears a choice that may be left empty.
export function choice({ name, label, value, choices, required, buttons: alwaysButtons, empty = "" }) {
  const find = (text) => choices.find(([one]) => String(one) === text)?.[0] ?? empty;
  const mayClear = !required && !choices.some(([one]) => one === empty);
  if (choices.length > MOST_BUTTONS && !alwaysButtons) {
    return dropdown({
      name,
      label,
      value,
      choices: mayClear ? [[empty, "Not noted"], ...choices] : choices,
      find,
    });
  }
  const buttons = options(
    name,
    "radio",
    choices.map(([one, text]) => [String(one), text]),
    (one) => one === String(value),
  );
  let chosen = buttons.querySelector(":checked");
  buttons.addEventListener("input", () => (chosen = buttons.querySelector(":checked")));
  buttons.addEventListener("click", ({ target }) => {
    if (!mayClear || target !== chosen) return;
    target.checked = false;
    target.dispatchEvent(new Event("input", { bubbles: true }));
  });
  return { node: group(label, buttons), read: () => find(buttons.querySelector(":checked")?.value) };
}

export function dropdown({ name, label, value, choices, find = (text) => text || null }) {
  const option = ([one, text]) => h("option", { value: String(one ?? ""), selected: one === value }, text);
  const select = h("select", { name }, choices.map(option));
  const node = labelled(label, select);
  node.classList.add("wide");
  return { node, select, read: () => find(select.value) };
}

function numberBox(name, value, unit, attributes) {
  const shown = value === null || value === undefined ? "" : String(unit.show(value));
  const input = h("input", { name, value: shown, autocomplete: "off", inputmode: "decimal", ...attributes });
  // Untouched, it keeps its stored value, which a round trip through US units would blur.
  const read = () =>
    input.value === shown ? (value ?? null) : mapNumber(readNumber(input.value), unit.store);
  return { input, read };
}

const mapNumber = (number, convert) => (number === null ? null : convert(number));

function number({ name, field, label, value, unit, kind, least, most }) {
  const inputmode = SIGNED.test(field) ? "text" : kind === "integer" ? "numeric" : "decimal";
  const box = numberBox(name, value, unit, { inputmode });
  const read = () => {
    const typed = box.read();
    if (typed === null) return null;
    if (kind === "integer" && !Number.isInteger(typed)) throw new RangeError("Enter a whole number.");
    if (typed < (least ?? -Infinity)) throw new RangeError(`This must be ${least} or more.`);
    if (typed > (most ?? Infinity)) throw new RangeError(`This must be ${most} or less.`);
    return typed;
  };
  return { node: labelled(label, box.input), read };
}

// There is always an empty box for one more.
function numbers({ name, label, value, unit }) {
  const boxes = [];
  const row = h("div.boxes", { oninput: () => grow() });
  const grow = () => {
    while (boxes.length < Math.max(3, value.length) || boxes.at(-1).input.value) {
      const index = boxes.length;
      boxes.push(
        numberBox(`${name}.${index}`, value[index], unit, { "aria-label": `${label} ${index + 1}` }),
      );
      row.append(boxes[index].input);
    }
  };
  grow();
  return {
    node: group(label, row),
    read: () => boxes.map((box) => box.read()).filter((one) => one !== null),
  };
}

function text({ name, label, value, kind, longest }) {
  const input = h(kind === "paragraph" ? "textarea" : "input", {
    name,
    maxlength: longest,
    autocomplete: "off",
  });
  input.value = value ?? "";
  const node = labelled(label, input);
  node.classList.toggle("wide", longest > 80);
  // No database stores a null or half a character.
  return { node, read: () => input.value.replace(/[\0\p{Cs}]/gu, "").trim() };
}

function moment({ name, label, value, kind }) {
  const shown = (kind === "time" ? value?.slice(0, 5) : value) ?? "";
  const input = h("input", { name, type: kind, value: shown, max: kind === "date" && "9999-12-31" });
  const read = () => {
    if (input.validity.badInput) throw new RangeError(`Finish the ${kind}, or clear it.`);
    return input.value === shown ? value : input.value || null;
  };
  return { node: labelled(label, input), read };
}

function yesOrNo(about) {
  if (about.nullable)
    return choice({
      ...about,
      choices: [
        [true, "Yes"],
        [false, "No"],
      ],
      empty: null,
    });
  const input = h("input", { type: "checkbox", name: about.name, checked: about.value });
  return { node: h("div.field.wide", h("label", input, about.label)), read: () => input.checked };
}

const BY_KIND = { number, integer: number, list: numbers, date: moment, time: moment, boolean: yesOrNo };

// `about` is the server's description of the field, with the control's `name` and `value`.
export function controlFor(about, survey) {
  const unit = unitOf(about.field, survey);
  const full = { ...about, unit, label: capital(unit.relabel(about.label)) };
  if (about.choices?.length) return choice({ ...full, empty: about.nullable ? null : "" });
  return (BY_KIND[about.kind] ?? text)(full);
}
