// IndexedDB. Every key starts with the username, so users of one device never share a row.
// Later releases must open all that is stored here: add an upgrade, and never change one.

import { connect } from "./connection.js";

const NAME = "fishproj-field";
const UPGRADES = [
  (database) => {
    database.createObjectStore("slots", { keyPath: ["user", "id"] }).createIndex("unsentBy", "unsentBy");
    database.createObjectStore("surveys", { keyPath: ["user", "id"] });
    database.createObjectStore("tags", { keyPath: ["user", "id"] });
  },
];

const transact = connect(NAME, UPGRADES);

const ofUser = (user) => IDBKeyRange.bound([user], [user, []]);

export async function readAll(name, user) {
  return (await transact(name, "readonly", (store) => store.getAll(ofUser(user)))).result;
}

export function put(name, value) {
  return transact(name, "readwrite", (store) => store.put(value));
}

export function remove(name, user, id) {
  return transact(name, "readwrite", (store) => store.delete([user, id]));
}

export async function readSlots(user, ids) {
  const requests = await transact("slots", "readonly", (store) => ids.map((id) => store.get([user, id])));
  return new Map(ids.map((id, index) => [id, requests[index].result]));
}

export async function unsentOfEveryone() {
  return (await transact("slots", "readonly", (store) => store.index("unsentBy").getAll())).result;
}

export async function latestUser() {
  const { result } = await transact("surveys", "readonly", (store) => store.getAll());
  return result.sort((a, b) => a.taken_at - b.taken_at).at(-1)?.user;
}

// Applies each {id, alter} to the slot as it is stored now, whatever another tab has done to it. All or none.
export function alterSlots(user, changes) {
  const byId = new Map();
  for (const { id, alter } of changes) byId.set(id, [...(byId.get(id) ?? []), alter]);
  return transact("slots", "readwrite", (store, abort) => {
    const altered = new Map();
    for (const [id, alters] of byId) {
      store.get([user, id]).onsuccess = ({ target }) => {
        try {
          const slot = alters.reduce((now, alter) => alter(now), target.result);
          altered.set(id, slot);
          if (slot) store.put({ ...slot, user, unsentBy: slot.steps.length ? user : undefined });
          else store.delete([user, id]);
        } catch (error) {
          abort(error);
        }
      };
    }
    return altered;
  });
}
