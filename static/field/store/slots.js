// A slot holds one record: `record` as the server last confirmed it, and the `steps` taken on this device
// since, which build on version `base`. A step never changes once made, and leaves only when the server has
// signed for its id. These functions are pure, and doing one twice is as doing it once.

import { SUBMISSION, TYPES } from "./types.js";

export const FORMAT = 1;

const empty = (about) => ({ format: FORMAT, record: null, base: 0, steps: [], ...about });

// `seen` is the version that the user edited, where a newer one has come in since.
export function withStep(slot, about, step, seen) {
  const now = { ...(slot ?? empty({ at: Date.parse(step.at) })), ...about };
  if (now.steps.some(({ id }) => id === step.id)) return now;
  const base = now.steps.length ? now.base : (seen ?? now.record?.version ?? 0);
  const removal = step.action === "delete" ? step.at : now.removal;
  return { ...now, base, steps: [...now.steps, step], removal, refusal: null, notice: null };
}

export function withRecord(slot, project, { type, id, version, created_at, deleted_at, values }) {
  const now = slot ?? empty({ id, type, project, at: Date.parse(created_at) });
  if (now.record && now.record.version >= version) return now;
  const removal = deleted_at ? (now.removal ?? deleted_at) : now.steps.length ? now.removal : null;
  return { ...now, removal, record: { version, deleted: Boolean(deleted_at), values } };
}

export function withResult(slot, sent, result) {
  const ids = new Set(sent.steps.map(({ id }) => id));
  if (!slot?.steps.some(({ id }) => ids.has(id))) return slot;
  const steps = slot.steps.filter(({ id }) => !ids.has(id));
  if (result.outcome === "refused") {
    const { code, message, existing, held } = result;
    return steps.length ? slot : { ...slot, refusal: { code, message, existing, held } };
  }
  if (slot.type === SUBMISSION && !steps.length) return undefined;
  const notice = result.message || slot.notice;
  // The server has no record of this id. Its values stay, so that it can be put back.
  const unstored = result.record?.id !== slot.id && { version: 0, deleted: true, values: valuesOf(slot) };
  return { ...slot, record: unstored || slot.record, steps, base: result.version, refusal: null, notice };
}

function standingSteps({ steps }) {
  return steps.slice(steps.findLastIndex(({ action }) => action === "withdraw") + 1);
}

export function valuesOf(slot) {
  const steps = standingSteps(slot).filter(({ action }) => action !== "merge");
  return Object.assign({}, slot.record?.values, ...steps.map(({ values }) => values));
}

export function isDeleted(slot) {
  const last = standingSteps(slot).findLast(({ action }) => action === "delete" || action === "restore");
  return last ? last.action === "delete" : Boolean(slot.record?.deleted);
}

export function entryOf({ format, type, id, project, visit, base, steps }) {
  return { format, type, id, project, visit: visit ?? null, version: base, steps };
}

// Parents are saved before their parts, and deleted after them. A submission comes last.
export function inSendingOrder(slots) {
  const place = (slot) => {
    const rank = TYPES[slot.type]?.rank ?? 0;
    if (slot.type === SUBMISSION) return 1000;
    return slot.steps.at(-1).action === "delete" ? 500 - rank : rank;
  };
  return slots.toSorted((a, b) => place(a) - place(b) || a.at - b.at);
}
