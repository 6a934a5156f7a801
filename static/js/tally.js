// The tally grid from the keyboard: Enter goes down a pass, then on to the next; the arrows go anywhere.

const form = document.querySelector("#entry");
const table = document.querySelector("#tally");

const visibleRows = () => [...table.tBodies[0].rows].filter((row) => !row.hidden);
const cellsOf = (column) => visibleRows().map((row) => row.querySelector(`[data-count="${column}"]`));

function focus(element) {
  element?.focus();
  element?.select?.();
}

function onEnter(cell, column) {
  const cells = cellsOf(column);
  const below = cells[cells.indexOf(cell) + 1];
  const passWasMade = cells.some((other) => other.value.trim());
  focus(below ?? (passWasMade ? cellsOf(column + 1)[0] : undefined) ?? document.querySelector("#save-passes"));
}

function onKey(event) {
  const cell = event.target;
  if (!cell.matches("[data-count]") || event.altKey || event.shiftKey) return;
  const column = Number(cell.dataset.count);
  const row = cellsOf(column).indexOf(cell);
  const move = {
    Enter: () => (event.ctrlKey || event.metaKey ? form.requestSubmit() : onEnter(cell, column)),
    ArrowDown: () => focus(cellsOf(column)[row + 1]),
    ArrowUp: () => focus(cellsOf(column)[row - 1]),
    ArrowRight: () => focus(cellsOf(column + 1)[row]),
    ArrowLeft: () => focus(cellsOf(column - 1)[row]),
  }[event.key];
  if (!move) return;
  event.preventDefault();
  move();
}

function showTotals() {
  for (const total of table.querySelectorAll("[data-total]")) {
    const typed = cellsOf(total.dataset.total).map((cell) => cell.value.trim()).filter(Boolean);
    const singles = Number(total.dataset.singles);
    const sum = typed.reduce((count, text) => count + Number(text), singles);
    total.textContent = typed.length || singles ? (Number.isInteger(sum) ? sum : "?") : "";
  }
}

function foldSpareRows() {
  const button = document.querySelector("#add-row");
  const spare = [...table.querySelectorAll("[data-spare]")];
  for (const row of spare) row.hidden = ![...row.querySelectorAll("input, select")].some((field) => field.value);
  if (!visibleRows().length) spare[0].hidden = false;
  button.hidden = false;
  button.addEventListener("click", () => {
    const row = spare.find((candidate) => candidate.hidden);
    // Saving brings more spare rows.
    if (!row) return form.requestSubmit();
    row.hidden = false;
    focus(row.querySelector("select"));
  });
}

function warnBeforeLosingEntries() {
  let unsaved = Boolean(document.querySelector("[role=alert] ul"));
  form.addEventListener("input", () => (unsaved = true));
  form.addEventListener("submit", () => (unsaved = false));
  addEventListener("beforeunload", (event) => unsaved && event.preventDefault());
}

if (form) {
  foldSpareRows();
  warnBeforeLosingEntries();
  table.addEventListener("keydown", onKey);
  table.addEventListener("input", showTotals);
  const isNew = !table.querySelector("thead a");
  focus(document.querySelector("[data-continue] #id_fish_length") ?? (isNew && visibleRows()[0].querySelector("select, input") || null));
}
