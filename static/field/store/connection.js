// One IndexedDB database, opened when it is first needed. Gives `transact(store name, mode, work)`.

export function connect(databaseName, upgrades) {
  let opening = null;

  function open() {
    opening ??= new Promise((resolve, reject) => {
      const request = indexedDB.open(databaseName, upgrades.length);
      request.onupgradeneeded = ({ oldVersion }) =>
        upgrades.slice(oldVersion).forEach((up) => up(request.result));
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

  return transact;
}
