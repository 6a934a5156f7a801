// A slot holds one record: `record` as the server last confirmed it, and the `steps` taken on this device
// since, which build on version `base`. A step never changes once made, and leaves only when the server has
// signed for its id. It is then kept in `signed`, in case the server is restored from an older backup.
// These functions are pure, and doing one twice is as doing it once.

import { apart } from "./own-values.js";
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

export const hasVersion = (slot, version) => slot?.record?.version >= version && !slot.record.outdated;

// To the microsecond, as a batch of fish is stored within one millisecond and must keep its order.
const exactly = (moment) => Date.parse(moment) + Number(`0.${/\.\d{3}(\d+)/.exec(moment)?.[1] ?? 0}`);

export function withRecord(slot, project, { type, id, version, created_at, deleted_at, values }) {
  const now = slot ?? empty({ id, type, project, at: exactly(created_at) });
  if (hasVersion(now, version)) return now;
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
  const record = unstored || slot.record;
  const signed = ["declined", "set-aside"].includes(result.outcome) ? slot.signed : withSigned(slot, sent);
  return { ...slot, record, steps, signed, base: result.version, refusal: null, notice };
}

function withSigned({ signed }, sent) {
  const steps = [...(signed?.steps ?? []), ...standingSteps(sent)];
  return steps.length ? { base: signed?.base ?? sent.version, steps } : undefined;
}

// The server has been restored. All this device's steps go again, and it skips those that it has receipts for.
// Its versions may have gone back, so whichever it sends next is the newest.
export function afterRestore(slot) {
  if (!slot) return slot;
  const { signed, ...rest } = slot;
  const now = { ...rest, record: slot.record && { ...slot.record, outdated: true } };
  if (!signed) return now;
  return { ...now, base: signed.base, steps: [...signed.steps, ...standingSteps(slot)], refusal: null };
}

function standingSteps({ steps }) {
  return steps.slice(steps.map(({ action }) => action).lastIndexOf("withdraw") + 1);
}

export function valuesOf(slot) {
  const steps = standingSteps(slot).filter(({ action }) => action !== "merge");
  return Object.assign({}, apart(slot.record?.values), ...steps.map(({ values }) => apart(values)));
}

export function isDeleted(slot) {
  const last = standingSteps(slot)
    .filter(({ action }) => action === "delete" || action === "restore")
    .at(-1);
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
  return [...slots].sort((a, b) => place(a) - place(b) || a.at - b.at);
}
