// Shows the screen that the address names. A screen is {title, detail, back} with either `draw`, which gives
// its content afresh after every change, or a lasting `node` and perhaps `refresh`, `shown` and `leave`.

import { fill, h } from "./dom.js";
import { showStatus } from "./status.js";

const main = document.querySelector("#screen");
let screenFor;
let current = {};
let stale = false;

export function startRouter(resolve) {
  screenFor = resolve;
  addEventListener("hashchange", show);
  show();
}

// For leaving a form: the browser's Back must not return to it.
export function go(address) {
  history.replaceState(null, "", address);
  show();
}

export function show() {
  current.leave?.();
  for (const dialog of document.querySelectorAll("dialog")) dialog.remove();
  current = screenFor(location.hash.slice(2).split("/"));
  main.replaceChildren(...(current.node ? [current.node] : []));
  document.body.className = current.layout ?? "";
  const title = document.querySelector("#title");
  fill(title, h("span", current.title), current.detail && h("small", current.detail));
  document.title = `${current.title} · Fishproj`;
  document.querySelector("#back").href = current.back;
  redraw();
  scrollTo(0, 0);
  title.focus();
  current.shown?.();
}

function redraw() {
  stale = false;
  if (current.draw) fill(main, current.draw());
  current.refresh?.();
  showStatus(Boolean(current.node));
}

// However many changes one action makes, the screen is drawn once.
export function redrawSoon() {
  if (!stale) queueMicrotask(redraw);
  stale = true;
}
