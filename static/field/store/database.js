// IndexedDB. Every key starts with the username, so users of one device never share a row.
// Later releases must open all that is stored here: add an upgrade, and never change one.

const NAME = "fishproj-field";
const UPGRADES = [
  (database) => {
    database.createObjectStore("slots", { keyPath: ["user", "id"] }).createIndex("unsentBy", "unsentBy");
    database.createObjectStore("surveys", { keyPath: ["user", "id"] });
    database.createObjectStore("tags", { keyPath: ["user", "id"] });
  },
];

let opening = null;

function open() {
  opening ??= new Promise((resolve, reject) => {
    const request = indexedDB.open(NAME, UPGRADES.length);
    request.onupgradeneeded = ({ oldVersion }) =>
      UPGRADES.slice(oldVersion).forEach((up) => up(request.result));
    request.onerror = () => reject(request.error);
    request.onsuccess = () => {
      // A newer release in another tab must not be kept waiting.
      request.result.onversionchange = () => request.result.close();
      resolve(request.result);
    };
  });
  return opening;
}

// Resolves with what `work` returns, once the transaction is on the disk.
async function transact(name, mode, work) {
  const run = (database) =>
    new Promise((resolve, reject) => {
      const transaction = database.transaction(name, mode, { durability: "strict" });
      let fault = null;
      const abort = (error) => {
        fault ??= error;
        transaction.abort();
      };
      const result = work(transaction.objectStore(name), abort);
      transaction.oncomplete = () => resolve(result);
      transaction.onabort = () => reject(fault ?? transaction.error ?? new Error("Storing was cut short."));
    });
  try {
    return await run(await open());
  } catch (error) {
    // Browsers close the connection of a page in the background; the next try opens another.
    opening?.then((database) => database.close()).catch(() => {});
    opening = null;
    throw error;
  }
}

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
