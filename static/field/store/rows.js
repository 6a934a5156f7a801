// Records as the crew sees them: the server's version with this device's steps laid over it.

import { ledger, onChange } from "./ledger.js";
import { isDeleted, valuesOf } from "./slots.js";
import { TYPES, VISIT } from "./types.js";

const rows = new Map();
// Ids, under their type and under each id that they link to.
const index = new Map();

const keysOf = (row) => [row.type, ...TYPES[row.type].links.map((name) => row[name]).filter(Boolean)];

onChange((ids) => {
  for (const id of ids) {
    if (rows.has(id)) for (const key of keysOf(rows.get(id))) index.get(key).delete(id);
    rows.delete(id);
    const slot = ledger.slots.get(id);
    if (!TYPES[slot?.type]) continue;
    const { type } = slot;
    const row = { ...TYPES[type].defaults, ...valuesOf(slot), id, type, slot, deleted: isDeleted(slot) };
    rows.set(id, row);
    for (const key of keysOf(row)) index.set(key, (index.get(key) ?? new Set()).add(id));
  }
});

export const get = (id) => rows.get(id);

// All that link to a record, removed ones too, in the order of entry.
export function linkedTo(id) {
  return Array.from(index.get(id) ?? [], get).sort((a, b) => a.slot.at - b.slot.at);
}

export const partsOf = (id, type) => linkedTo(id).filter((row) => row.type === type && !row.deleted);

export const allOf = (type, project) =>
  linkedTo(type).filter((row) => row.slot.project === project && !row.deleted);

export function visitOf(row) {
  return !row || row.type === VISIT ? row : visitOf(get(row[TYPES[row.type].parent]));
}

export const isOnServer = (row) => row.slot.record?.version > 0;
