// A server that is restored from a backup has lost what it confirmed since. Its generation tells the device.

import { changeIfRoom, ledger } from "../store/ledger.js";
import { recall, remember } from "../store/memory.js";
import { afterRestore } from "../store/slots.js";

// That of a store that has never been restored. To forget the true one costs only a needless resending.
const FIRST = "0";
let latest = null;

export const generation = () => (latest ??= recall("generation") ?? FIRST);

// The new generation is noted only once the steps are back in the queue on the disk.
export async function resendAll(now) {
  if (now === generation()) return;
  await changeIfRoom([...ledger.slots.keys()].map((id) => ({ id, alter: afterRestore })));
  latest = now;
  remember("generation", now);
}
