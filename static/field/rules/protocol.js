// Which fields a survey's crews see, the project's own among them. An older pack has no rules or own fields.

import { ownName } from "../store/own-values.js";
import { TYPES } from "../store/types.js";

const LONGEST_OWN_TEXT = 2000;
const OWN_KINDS = { number: "number", date: "date", "yes-no": "boolean" };

export const isGiven = (value) => (Array.isArray(value) ? value.length > 0 : (value ?? "") !== "");

const rulesOf = (survey, type) => (survey?.field_rules ?? []).filter((one) => one.type === type);

// "hidden", "shown", "required" or undefined. With no `name`, it is the rule for the whole kind of record.
export function ruleFor(survey, type, name) {
  return rulesOf(survey, type).find(({ names }) => (name ? names.includes(name) : !names.length))?.rule;
}

// Each is {names, label, rule}.
export const askedFor = (survey, type) =>
  rulesOf(survey, type).filter(({ names, rule }) => names.length && rule !== "hidden");

// A value that has been entered is never hidden. Nor is any of a habitat inventory, which has its own needs.
export function isHidden(survey, type, name, rows) {
  const keepsIt = (row) =>
    row.purpose === "inventory" || (isGiven(row[name]) && row[name] !== TYPES[type].defaults[name]);
  return ruleFor(survey, type, name) === "hidden" && !rows.some(keepsIt);
}

// Described as the server describes the others. A field may have changed since `value` was entered, and a
// control that could not show the value would clear it.
function describeOwn({ name, kind, choices, description }, value) {
  const fits = { date: /^\d{4}-\d\d-\d\d$/.test(value), "yes-no": typeof value === "boolean" }[kind] ?? true;
  const listed = kind === "pick-list" ? [...new Set([...choices, value].filter(isGiven))] : [];
  return {
    kind: ((fits || !isGiven(value)) && OWN_KINDS[kind]) || "text",
    label: name,
    hint: description,
    choices: listed.map((one) => [one, String(one)]),
    nullable: true,
    default: null,
    longest: LONGEST_OWN_TEXT,
  };
}

// By name: all the fields of a kind of record in this survey's project.
export function fieldsOf(survey, type, row = {}) {
  const own = (survey?.custom_fields ?? []).filter((one) => one.record_type === type);
  const described = own.map((one) => [ownName(one.id), describeOwn(one, row[ownName(one.id)])]);
  return { ...TYPES[type]?.fields, ...Object.fromEntries(described) };
}
