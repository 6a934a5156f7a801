// With no signal, the other pages of the site lead to the field screen in place of the browser's error.
// This worker keeps nothing, so it need not be of the same release as the screen's own.

const ID = "([0-9a-f-]{36})";
const PLACES = [
  [new RegExp(`^/surveys/${ID}/visits/new/$`), "new-visit"],
  [new RegExp(`^/surveys/visits/${ID}/$`), "visit"],
  [new RegExp(`^/surveys/${ID}/(?:visits/)?$`), "survey"],
  [new RegExp(`^/(?:projects/${ID}/)?$`), ""],
];
// What a proxy answers when the server behind it is down.
const GATEWAY_FAULTS = [502, 504];
// A weak signal neither answers nor fails.
const PATIENCE_MS = 10_000;

function inFieldScreen(path) {
  const [pattern, screen] = PLACES.find(([one]) => one.test(path)) ?? [];
  return pattern && `${self.fieldScreen}#/${screen && `${screen}/${path.match(pattern)[1]}`}`;
}

async function pageOr(address, request, mayGiveUp) {
  const givingUp = new Promise((resolve) => mayGiveUp && setTimeout(resolve, PATIENCE_MS));
  const reply = await Promise.race([fetch(request).catch(() => null), givingUp]);
  return reply && !GATEWAY_FAULTS.includes(reply.status) ? reply : Response.redirect(address);
}

self.addEventListener("install", () => self.skipWaiting());
self.addEventListener("fetch", (event) => {
  const { method, mode, url } = event.request;
  const { pathname } = new URL(url);
  const address = method === "GET" && mode === "navigate" && inFieldScreen(pathname);
  if (address) event.respondWith(pageOr(address, event.request, pathname === "/"));
});
