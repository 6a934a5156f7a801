// What the keys, the mouse and the clipboard do in a grid.

import { KEY_SIGNS } from "./grid.js";

const ARROWS = { ArrowUp: [-1, 0], ArrowDown: [1, 0], ArrowLeft: [0, -1], ArrowRight: [0, 1] };
const START = { row: 0, column: 0 };
const END = { row: Infinity, column: Infinity };

function arrow(grid, { key, shiftKey }, isCommand) {
  const [down, across] = ARROWS[key] ?? [grid.view.rowsInSight * (key === "PageUp" ? -1 : 1), 0];
  if (across && grid.mode === "mending") return null;
  const reach = isCommand ? 1e9 : 1;
  return () => {
    if (!grid.settle()) return;
    const { row, column } = shiftKey ? grid.corner : grid.active;
    grid.moveTo({ row: row + down * reach, column: column + across * reach }, { extend: shiftKey });
  };
}

// Past either end of a row, Tab leaves the grid.
function tab(grid, { shiftKey }) {
  if (!grid.settle()) return () => {};
  const column = grid.active.column + (shiftKey ? -1 : 1);
  return column in grid.table.columns && (() => grid.moveTo({ ...grid.active, column }, { keepHome: true }));
}

function actionFor(grid, event, commands) {
  const { key, shiftKey, altKey } = event;
  const isCommand = (event.ctrlKey || event.metaKey) && !altKey;
  const isReady = grid.mode === "ready";
  const { row, column } = grid.active;
  if (altKey) return key === "ArrowDown" && commands.choose;
  if (key in ARROWS || key === "PageUp" || key === "PageDown") return arrow(grid, event, isCommand);
  if (key === "Tab") return tab(grid, event);
  if (key === "Escape") return commands.drop;
  if (key === "F2") return () => grid.mend();
  if (key === "Enter" && isCommand) return () => grid.fillWith(grid.box.value);
  if (key === "Enter") return () => (shiftKey ? grid.moveTo({ row: row - 1, column }) : grid.enter());
  if (isCommand && key.toLowerCase() === "d") return () => grid.fillDown();
  if (isCommand && key.toLowerCase() === "z" && !isReady) return commands.drop;
  if (!isReady) return null;
  if (key === "Delete" || key === "Backspace") return commands.clear;
  if (key === "Home") return () => grid.moveTo(isCommand ? START : { row, column: 0 }, { extend: shiftKey });
  if (key === "End")
    return () => grid.moveTo(isCommand ? grid.table.start : { ...END, row }, { extend: shiftKey });
  if (key === " " && shiftKey) return () => grid.select({ row, column: 0 }, { ...END, row: grid.corner.row });
  const letters = {
    a: () => grid.select(START, END),
    y: commands.redo,
    z: shiftKey ? commands.redo : commands.undo,
  };
  return isCommand && letters[key.toLowerCase()];
}

function listenToKeys(grid, commands) {
  const { box } = grid;
  let refusedKeys = "";
  box.addEventListener("keydown", (event) => {
    if (event.isComposing) return;
    const isTypingOn =
      refusedKeys && grid.isFaulty && event.key.length === 1 && !event.ctrlKey && !event.metaKey;
    if (isTypingOn && box.selectionStart === box.value.length) box.value += ` ${refusedKeys} `;
    const action = actionFor(grid, event, commands);
    if (action) {
      event.preventDefault();
      action();
    } else if (box.readOnly && event.key.length === 1 && !event.ctrlKey && !event.metaKey) {
      grid.say("error", grid.whyLocked());
    }
    const sign = grid.isFaulty && grid.keepsTypingOn && !event.shiftKey && KEY_SIGNS[event.key];
    // Enter twice is someone trying again.
    if (sign) refusedKeys = (refusedKeys + sign).replace("↵↵", "↵");
    else if (event.key !== "Shift") refusedKeys = "";
  });
  box.addEventListener("input", () => {
    if (grid.mode === "ready") grid.mode = "typing";
  });
  box.addEventListener("focus", () => grid.mode === "ready" && box.select());
  // Not when the whole window loses the focus: half a length would be stored as a fish.
  box.addEventListener("blur", () => document.hasFocus() && box.isConnected && grid.settle() && grid.draw());
}

function listenToClipboard(grid, commands) {
  const copy = (event) => {
    if (grid.mode !== "ready") return;
    event.preventDefault();
    event.clipboardData.setData("text/plain", grid.copy());
    if (event.type === "cut") commands.clear();
  };
  grid.box.addEventListener("copy", copy);
  grid.box.addEventListener("cut", copy);
  grid.box.addEventListener("paste", (event) => {
    const text = event.clipboardData.getData("text/plain");
    if (!text || (grid.mode !== "ready" && !/[\t\n]/.test(text.trim()))) return;
    event.preventDefault();
    grid.paste(text);
  });
}

function listenToPointer(grid) {
  const { view, box } = grid;
  let isDragging = false;
  const reach = ({ row, column }, extend) => {
    if (row < 0) grid.select({ row: 0, column }, { ...END, ...(column >= 0 && { column }) });
    else if (column < 0) grid.select({ row: extend ? grid.active.row : row, column: 0 }, { ...END, row });
    else grid.moveTo({ row, column }, { extend });
  };
  view.node.addEventListener("mousedown", (event) => {
    const cell = event.target === box ? grid.mode === "ready" && grid.active : view.cellAt(event);
    if (!cell || event.button) return;
    event.preventDefault();
    reach(cell, event.shiftKey);
    grid.focus();
    isDragging = !grid.isFaulty;
    addEventListener("mouseup", () => (isDragging = false), { once: true });
  });
  view.node.addEventListener("mousemove", (event) => {
    const cell = isDragging && view.cellAt(event);
    if (cell && cell.row >= 0) reach(cell, true);
  });
  box.addEventListener("dblclick", () => grid.mode === "ready" && grid.mend());
  view.node.addEventListener("scroll", () => view.draw(grid.table, grid.active, grid.range));
}

// `commands` are {undo, redo, clear, drop, choose}.
export function listenTo(grid, commands) {
  listenToKeys(grid, commands);
  listenToClipboard(grid, commands);
  listenToPointer(grid);
}
