// The mapping page works out its totals at each choice, and comes back scrolled as it was.

const KEY = "fishproj.mapping";
const grid = document.querySelector(".mapping-grid");

function restorePlace() {
  const place = JSON.parse(sessionStorage.getItem(KEY));
  sessionStorage.removeItem(KEY);
  if (place?.rows !== rowsShown()) return false;
  document.getElementById(place.focus)?.focus({ preventScroll: true });
  grid.scrollTo(place.left, place.top);
  scrollTo(0, place.page);
  return true;
}

function rowsShown() {
  return document.querySelector("#mapping").action;
}

function notePlace() {
  const place = { rows: rowsShown(), left: grid.scrollLeft, top: grid.scrollTop, page: scrollY };
  sessionStorage.setItem(KEY, JSON.stringify({ ...place, focus: document.activeElement.id }));
}

if (grid) {
  grid.addEventListener("change", ({ target }) => target.form.requestSubmit());
  addEventListener("pagehide", notePlace);
  if (!restorePlace()) grid.querySelector(".chosen")?.scrollIntoView({ block: "center", inline: "center" });
  const correction = document.querySelector("#correction");
  correction?.focus({ preventScroll: true });
  correction?.select();
}
