// Undo and redo. Taking a change back is one more step in the queue, so it works whether or not it was sent.

import { commit, edit, remove, restore } from "./edits.js";
import { ownNamesIn } from "./own-values.js";
import { get, linkedTo } from "./rows.js";
import { TYPES } from "./types.js";

const MOST_KEPT = 200;

const exists = (row) => row?.deleted === false;
const same = (one, other) => JSON.stringify(one ?? null) === JSON.stringify(other ?? null);

export class Journal {
  done = [];
  undone = [];

  // `work(apply)` calls `apply` in place of `commit`, as often as it needs. All of it is undone as one.
  record(work) {
    const before = new Map();
    work((...changes) => {
      const all = changes.flat(Infinity);
      for (const { id } of all) if (!before.has(id)) before.set(id, get(id));
      if (all.length) commit(all);
    });
    if (!before.size) return;
    const moves = Array.from(before, ([id, from]) => ({ id, from, to: get(id) }));
    this.done = [...this.done.slice(1 - MOST_KEPT), moves];
    this.undone = [];
  }

  // Each gives the ids of the records that it touched.
  undo = () => reverseLast(this.done, this.undone);
  redo = () => reverseLast(this.undone, this.done);
}

function reverseLast(source, target) {
  const moves = source.pop()?.map(({ id, from, to }) => ({ id, from: to, to: from })) ?? [];
  if (moves.length) target.push(moves);
  const present = moves.filter(({ id }) => get(id));
  // In this order, so that no fish is in a pass at the moment that the pass goes.
  const returning = present.filter(({ id, from, to }) => !exists(from) && exists(to) && get(id).deleted);
  commit(topmost(returning).map(restore));
  commit(present.filter(({ id, from, to }) => [get(id), from, to].every(exists)).map(changeBack));
  const going = present.filter(({ id, to }) => !exists(to) && exists(get(id)));
  commit(topmost(withoutLaterParts(going)).map(remove));
  return moves.map(({ id }) => id);
}

// Removing or restoring a record takes its parts along.
function topmost(moves) {
  const ids = new Set(moves.map(({ id }) => id));
  return [...ids].map(get).filter((row) => !ids.has(row[TYPES[row.type].parent]));
}

// A pass stays if it has been given fish from elsewhere.
function withoutLaterParts(moves) {
  const ids = new Set(moves.map(({ id }) => id));
  const mayGo = (id) => ids.has(id) && linkedTo(id).every((part) => part.deleted || mayGo(part.id));
  return moves.filter(({ id }) => mayGo(id));
}

// A value that someone else has changed since is left as it is.
function changeBack({ id, from, to }) {
  const row = get(id);
  const isOwnChange = (name) => !same(from[name], to[name]) && same(row[name], from[name]);
  const names = [...Object.keys(TYPES[row.type].fields), ...ownNamesIn(from, to)].filter(isOwnChange);
  return edit(row, Object.fromEntries(names.map((name) => [name, to[name]])));
}
