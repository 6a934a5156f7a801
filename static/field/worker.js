// The service worker keeps one release of the screen's files. It never touches records or the API.
// A new release waits until every tab has closed or the user asks for it, so no page mixes two.

const PREFIX = "fishproj-field-";
const { name, page, files } = self.release;

async function keepRelease() {
  const cache = await caches.open(PREFIX + name);
  await cache.addAll([page, ...files].map((url) => new Request(url, { cache: "reload", redirect: "error" })));
}

async function dropOtherReleases() {
  const others = (await caches.keys()).filter((key) => key.startsWith(PREFIX) && key !== PREFIX + name);
  await Promise.all(others.map((key) => caches.delete(key)));
  await self.clients.claim();
}

async function fromRelease(request, path) {
  return (await caches.match(path, { cacheName: PREFIX + name, ignoreVary: true })) ?? fetch(request);
}

self.addEventListener("install", (event) => event.waitUntil(keepRelease()));
self.addEventListener("activate", (event) => event.waitUntil(dropOtherReleases()));
self.addEventListener("message", ({ data }) => data === "take-over" && self.skipWaiting());
self.addEventListener("fetch", (event) => {
  const { pathname } = new URL(event.request.url);
  if (event.request.method === "GET" && (pathname === page || files.includes(pathname))) {
    event.respondWith(fromRelease(event.request, pathname));
  }
});
