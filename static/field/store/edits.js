// What a crew can do to records. Each function gives changes for `commit`, which stores them as one.

import { change } from "./ledger.js";
import { ownNamesIn, together } from "./own-values.js";
import { reasons } from "./reasons.js";
import { get, isOnServer, linkedTo, visitOf } from "./rows.js";
import { valuesOf, withStep } from "./slots.js";
import { TYPES, VISIT } from "./types.js";

// Plain HTTP has no crypto.randomUUID.
export function newId() {
  const bytes = crypto.getRandomValues(new Uint8Array(16));
  bytes[6] = (bytes[6] & 0x0f) | 0x40;
  bytes[8] = (bytes[8] & 0x3f) | 0x80;
  const hex = Array.from(bytes, (byte) => byte.toString(16).padStart(2, "0")).join("");
  return hex.replace(/(.{8})(.{4})(.{4})(.{4})/, "$1-$2-$3-$4-");
}

let latest = 0;

// Never the same twice, as it orders the rows.
function now() {
  latest = Math.max(Date.now(), latest + 1);
  return new Date(latest).toISOString();
}

function stepOn(about, action, values, { at = now(), seen } = {}) {
  const step = { id: newId(), at, action, values: together(values) };
  if (reasons.has(about.visit)) step.reason = reasons.get(about.visit);
  return { id: about.id, alter: (slot) => withStep(slot, about, step, seen) };
}

function stepOnRow(row, action, values = {}, options = {}) {
  const about = { id: row.id, type: row.type, project: row.slot.project, visit: visitOf(row)?.id };
  return stepOn(about, action, values, options);
}

// Until the server has a record, each step carries all of it.
const unconfirmed = (row) => (isOnServer(row) ? {} : valuesOf(row.slot));

export const commit = (...changes) => change(changes.flat(2));

// `within` is {project, visit}. The change's `id` is the new record's.
export function add(type, within, values) {
  const id = newId();
  const own = type === VISIT ? { visit: id, whole: true } : {};
  return stepOn({ id, type, ...within, ...own }, "save", values);
}

export const within = (row) => ({ project: row.slot.project, visit: visitOf(row).id });

// `seen` is the row as the user was shown it.
export function edit(seen, values) {
  if (!Object.keys(values).length) return [];
  const row = get(seen.id);
  const differs = (name) => JSON.stringify(seen[name] ?? null) !== JSON.stringify(row[name] ?? null);
  // What the server made of this device's own last step is no one else's edit.
  const overtaken =
    isOnServer(seen) &&
    row.slot.record.version !== row.slot.base &&
    [...Object.keys(TYPES[row.type].fields), ...ownNamesIn(seen, row)].some(differs);
  const options = overtaken ? { seen: seen.slot.record.version } : {};
  return stepOnRow(row, "save", { ...unconfirmed(row), ...values }, options);
}

// The row and all that hangs on it, each once.
export function withParts(row, belongs = (part) => !part.deleted) {
  const parts = linkedTo(row.id).filter(belongs);
  return [...new Set([row, ...parts.flatMap((part) => withParts(part, belongs))])];
}

export function remove(row) {
  const at = now();
  return withParts(row).map((one) => stepOnRow(one, "delete", {}, { at }));
}

export function restore(row) {
  const wentTogether = (part) => part.deleted && part.slot.removal === row.slot.removal;
  return withParts(row, wentTogether).map((one) => stepOnRow(one, "restore", unconfirmed(one)));
}

export const withdraw = (row) => stepOnRow(row, "withdraw");

export const merge = (row, into) => stepOnRow(row, "merge", { into });

export const dismissNotice = (id) => ({ id, alter: (slot) => slot && { ...slot, notice: null } });
