// Installing the service worker, and moving to a new release when the user says so.

import { ledger } from "../store/ledger.js";

const CHECK_MS = 60 * 60_000;

// `offline` is "insecure", "preparing", "ready" or "failed".
export const release = Object.assign(new EventTarget(), { offline: "preparing", hasUpdate: false });

let registration;
let asked = false;

function set(values) {
  Object.assign(release, values).dispatchEvent(new Event("change"));
}

export async function install() {
  const workers = navigator.serviceWorker;
  if (!workers) return set({ offline: isSecureContext ? "failed" : "insecure" });
  // Until the screen has its own worker, the home's may have this page.
  let controlled = Boolean(workers.controller?.scriptURL.endsWith("/worker.js"));
  if (controlled) set({ offline: "ready" });
  workers.addEventListener("controllerchange", () => {
    if (asked) location.reload();
    // Another tab took the update. This one has all its code, and goes on until its user is ready.
    else if (controlled) set({ hasUpdate: true });
    controlled = true;
  });
  workers.register("/home-worker.js", { updateViaCache: "none" }).catch(() => {});
  try {
    registration = await workers.register("worker.js", { updateViaCache: "none" });
  } catch {
    return controlled || set({ offline: "failed" });
  }
  const look = () => {
    const offline = registration.active
      ? "ready"
      : registration.installing || registration.waiting
        ? "preparing"
        : "failed";
    set({
      offline,
      hasUpdate: release.hasUpdate || Boolean(registration.active && registration.waiting && controlled),
    });
    (registration.installing ?? registration.waiting)?.addEventListener("statechange", look, { once: true });
  };
  registration.addEventListener("updatefound", look);
  look();
  const check = () => registration.update().catch(() => {});
  addEventListener("online", check);
  setInterval(check, CHECK_MS);
}

export function update() {
  if (ledger.unwritten.length && !ledger.fault) return setTimeout(update, 50);
  asked = true;
  return registration?.waiting ? registration.waiting.postMessage("take-over") : location.reload();
}
