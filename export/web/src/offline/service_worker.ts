/** Keeps one whole version of the page, so that it opens without a network. */

declare const self: ServiceWorkerGlobalScope;
/** Written by the build. */
declare const BUILD: { version: string; files: string[] };

// Other pages of the site, other scanners among them, have caches too.
const PREFIX = `hiq ${self.registration.scope} `;
const CACHE = PREFIX + BUILD.version;
const PAGE = "index.html";

async function store(): Promise<void> {
  const cache = await caches.open(CACHE);
  // Every other file has its content's hash in its name, so only the page itself can be stale.
  const page = new Request("./", { cache: "no-cache" });
  await cache.addAll([page, ...BUILD.files.filter((file) => file !== PAGE)]);
}

async function dropOlderVersions(): Promise<void> {
  for (const name of await caches.keys()) {
    if (name.startsWith(PREFIX) && name !== CACHE) await caches.delete(name);
  }
  await self.clients.claim();
}

async function answer(request: Request): Promise<Response> {
  const address = request.url.replace(`/${PAGE}`, "/");
  const options = { cacheName: CACHE, ignoreSearch: true, ignoreVary: true };
  return (await caches.match(address, options)) ?? fetch(request);
}

self.addEventListener("install", (event) => event.waitUntil(store()));
self.addEventListener("activate", (event) => event.waitUntil(dropOlderVersions()));
self.addEventListener("fetch", (event) => {
  if (event.request.method === "GET") event.respondWith(answer(event.request));
});

export {};
