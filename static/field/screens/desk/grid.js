// A spreadsheet's ways over a table: the cell in use, a range, typing, filling, copying and pasting.
// Every change is in the store before the key's handler returns, so nothing here ever waits.

import { counted } from "../../rules/words.js";
import { signalFlag, signalNotSaved } from "../../ui/signals.js";
import { readBlock, writeBlock } from "./clipboard.js";
import { GridView } from "./grid-view.js";
import { CellFaults, refuse } from "./reading.js";

const MOST_PASTED_ROWS = 10_000;
const MOST_TOLD = 3;
// These stand between what was typed on, unseeing, after a refused number. Mended, each part gets its cell.
export const KEY_SIGNS = { Enter: "↵", ArrowDown: "↵", Tab: "⇥" };

const clamp = (value, most) => Math.max(0, Math.min(value, most));
const span = (from, to) => Array.from({ length: to - from + 1 }, (_, index) => from + index);

function told(texts) {
  const more = texts.length > MOST_TOLD ? ` And ${texts.length - MOST_TOLD} more.` : "";
  return texts.slice(0, MOST_TOLD).join(" ") + more;
}

export class Grid {
  // "ready": a key replaces the cell. "typing": arrows leave it. "mending": arrows move within its text.
  mode = "ready";

  // `say(kind, text)` tells the user. `whyLocked()` gives the reason that nothing may be changed, if any.
  constructor(table, { say, whyLocked }) {
    Object.assign(this, { table, say, whyLocked, view: new GridView(table.label) });
    this.box = this.view.box;
    this.active = this.corner = table.start;
    this.home = this.active.column;
    this.#hold();
  }

  get range() {
    const [top, bottom] = [this.active.row, this.corner.row].sort((a, b) => a - b);
    const [left, right] = [this.active.column, this.corner.column].sort((a, b) => a - b);
    return { top, bottom, left, right };
  }

  get column() {
    return this.table.columns[this.active.column];
  }

  get keepsTypingOn() {
    return Boolean(this.table.keepsTypingOn && this.column.numeric);
  }

  get isFaulty() {
    return this.box.hasAttribute("aria-invalid");
  }

  // Rows and passes may come and go in the background. What is being typed stays with its own.
  refresh() {
    this.table.refresh();
    const follow = (cell, [rowKey, columnKey]) => {
      const row = this.table.rowOf(rowKey);
      const column = this.table.columns.findIndex(({ key }) => key === columnKey);
      return this.#within({ row: row < 0 ? cell.row : row, column: column < 0 ? cell.column : column });
    };
    if (this.mode !== "ready" && this.table.rowOf(this.held[0][0]) < 0) {
      this.say("error", `“${this.box.value}” was not saved: its row has just been removed elsewhere.`);
      this.mode = "ready";
    }
    [this.active, this.corner] = [follow(this.active, this.held[0]), follow(this.corner, this.held[1])];
    this.#hold();
    this.draw();
  }

  draw(reveal) {
    this.view.draw(this.table, this.active, this.range, reveal);
    this.box.setAttribute("aria-label", this.table.nameOf(this.active.row, this.active.column));
    this.box.classList.toggle("number", Boolean(this.column.numeric));
    this.box.readOnly = Boolean(this.whyLocked());
    if (this.mode !== "ready") return;
    this.box.removeAttribute("aria-invalid");
    this.box.value = this.#textAt(this.active);
    if (document.activeElement === this.box) this.box.select();
  }

  focus() {
    this.box.focus({ preventScroll: true });
    if (this.mode === "ready") this.box.select();
  }

  // Gives false, and stays, if the cell in use is at fault.
  moveTo(cell, { extend = false, keepHome = false } = {}) {
    if (!this.settle()) return false;
    this.corner = this.#within(cell);
    if (!extend) this.active = this.corner;
    if (!keepHome) this.home = this.active.column;
    this.#hold();
    this.draw(this.corner);
    const { remark } = this.table.line(this.active.row);
    if (remark && !extend) this.say("warning", `Row ${this.active.row + 1}: ${remark}`);
    return true;
  }

  select(from, to) {
    if (!this.settle()) return;
    [this.active, this.corner] = [this.#within(from), this.#within(to)];
    this.home = this.active.column;
    this.#hold();
    this.draw();
  }

  enter() {
    if (this.settle()) this.moveTo(this.table.afterEnter(this.active, this.home));
  }

  // Stores what is typed. Gives whether the cell may be left.
  settle() {
    if (this.mode === "ready") return true;
    const cells = this.#typed();
    // Untouched, a cell keeps its stored value, which a round trip through US units would blur.
    const isUntouched = cells.length === 1 && cells[0].text === this.#textAt(this.active);
    const fault = ({ message }) => `${message} Mend it, or press Esc.`;
    if (isUntouched || this.#write(cells, "", (faults) => `Not saved: ${fault(faults[0])}`)) {
      if (cells.length > 1) this.active = this.corner = this.#within(cells[cells.length - 1]);
      this.#hold();
      this.cancel();
      return true;
    }
    this.box.setAttribute("aria-invalid", "true");
    this.mend();
    return false;
  }

  mend() {
    this.mode = "mending";
    this.draw(this.active);
    this.focus();
    this.box.setSelectionRange(this.box.value.length, this.box.value.length);
  }

  cancel() {
    this.mode = "ready";
    this.box.removeAttribute("aria-invalid");
  }

  // The top row's values go down the range. One row alone takes those of the row above.
  fillDown() {
    const { top, bottom } = this.range;
    const source = top === bottom ? top - 1 : top;
    if (!this.settle() || source < 0) return;
    const { texts } = this.table.line(source);
    this.#fill(source + 1, (column) => texts[column], "Filled");
  }

  fillWith(text) {
    this.cancel();
    this.#fill(this.range.top, () => text.trim(), text ? "Filled" : "Cleared");
  }

  copy() {
    const { top, bottom, left, right } = this.range;
    const last = top < bottom ? Math.min(bottom, this.table.size - 2) : bottom;
    return writeBlock(span(top, last).map((row) => this.table.line(row).texts.slice(left, right + 1)));
  }

  paste(clipboard) {
    const lines = readBlock(clipboard);
    if (lines.length === 1 && lines[0].length === 1) return this.fillWith(lines[0][0]);
    if (!this.settle()) return null;
    const { top, left } = this.range;
    let headed, cells;
    try {
      headed = this.table.headings?.(lines[0]);
      cells = this.#placed(
        headed ? lines.slice(1) : lines,
        top,
        (index) => headed?.[index] ?? left + index,
        headed,
      );
    } catch (error) {
      if (!(error instanceof RangeError)) throw error;
      return this.#refuse(`Nothing was pasted. ${error.message}`);
    }
    const fault = ({ row, column, message }) =>
      `Line ${row - top + (headed ? 2 : 1)}, ${this.table.columns[column].label}: ${message}`;
    const filled = new Set(cells.filter(({ text }) => text).map(({ row }) => row)).size;
    const atEnd = top === this.table.size - 1;
    const words = `Pasted ${counted(filled, "row")}${atEnd ? "" : " over what was there"}.`;
    const pasted = this.#write(cells, words, (faults) => `Nothing was pasted. ${told(faults.map(fault))}`);
    return pasted && this.moveTo({ row: atEnd ? Infinity : top, column: this.active.column });
  }

  #typed() {
    const [first, ...rest] =
      this.isFaulty && this.keepsTypingOn ? this.box.value.split(/([↵⇥])/) : [this.box.value];
    const cells = [{ ...this.active, text: first.trim() }];
    let { row, column } = this.active;
    for (const part of rest.map((text) => text.trim())) {
      if (part === KEY_SIGNS.Enter) [row, column] = [row + 1, this.home];
      else if (part === KEY_SIGNS.Tab) column = clamp(column + 1, this.table.columns.length - 1);
      else if (part) cells.push({ row, column, text: part });
    }
    return cells;
  }

  #placed(lines, top, columnAt, headed) {
    if (lines.length > MOST_PASTED_ROWS)
      refuse(`It has over ${counted(MOST_PASTED_ROWS, "row")}. Import it as a file.`);
    const cells = lines.flatMap((texts, line) =>
      texts.map((text, index) => ({
        row: top + line,
        column: headed && index >= headed.length ? -1 : columnAt(index),
        text: text.trim(),
      })),
    );
    const hasPlace = ({ column }) => column in this.table.columns;
    const astray = cells.find((cell) => cell.text && !hasPlace(cell));
    if (astray)
      refuse(`There is no column for “${astray.text}”. Start further left, or copy the headings too.`);
    return cells.filter(hasPlace);
  }

  // A range that reaches the empty last row must not make a fish of it.
  #fill(top, textOf, verb) {
    const { bottom, left, right } = this.range;
    const last = this.range.top < bottom ? Math.min(bottom, this.table.size - 2) : bottom;
    const cells = span(top, last).flatMap((row) =>
      span(left, right).map((column) => ({ row, column, text: textOf(column) })),
    );
    const changed = cells.filter((cell) => cell.text !== this.#textAt(cell));
    const words = changed.length > 1 ? `${verb} ${counted(changed.length, "cell")}.` : "";
    if (changed.length) this.#write(changed, words, (faults) => `Nothing was changed. ${faults[0].message}`);
    this.draw();
  }

  #write(cells, words, inWords) {
    if (this.whyLocked()) return this.#refuse(this.whyLocked());
    let remarks;
    try {
      remarks = this.table.write(cells);
    } catch (error) {
      if (!(error instanceof CellFaults)) throw error;
      return this.#refuse(inWords(error.faults));
    }
    [this.active, this.corner] = [this.#within(this.active), this.#within(this.corner)];
    this.#hold();
    if (remarks.length) signalFlag();
    this.say(remarks.length ? "warning" : "plain", `${words} ${told(remarks)}`.trim());
    return true;
  }

  #refuse(text) {
    signalNotSaved();
    this.say("error", text);
    return false;
  }

  #textAt({ row, column }) {
    return this.table.line(row).texts[column];
  }

  #within({ row, column }) {
    return { row: clamp(row, this.table.size - 1), column: clamp(column, this.table.columns.length - 1) };
  }

  #hold() {
    const keys = ({ row, column }) => [this.table.keyAt(row), this.table.columns[column].key];
    this.held = [this.active, this.corner].map(keys);
  }
}
