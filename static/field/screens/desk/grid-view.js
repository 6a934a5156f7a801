// Draws a table, with one box that lies over the cell in use. Only the rows in sight exist, so a visit of
// thousands of fish costs no more than one of thirty; and the box is never replaced, so no key is lost.

import { h } from "../../ui/dom.js";

const ROW_PX = 30;
const SPARE_ROWS = 4;
const HEAD_CHARACTERS = 6;

function setText(node, text) {
  if (node.textContent !== text) node.textContent = text;
}

function setClass(node, name) {
  if (node.className !== name) node.className = name;
}

export class GridView {
  box = h("input.cell-box", { autocomplete: "off", autocapitalize: "off", spellcheck: "false" });
  #heading = h("tr");
  #body = h("tbody");
  #foot = h("tfoot");
  #table = h("table", h("thead", this.#heading), this.#body, this.#foot);
  #gaps = [0, 1].map(() => h("tbody.gap", { "aria-hidden": true }, h("tr", h("td"))));
  #shape = "";

  constructor(label) {
    this.#body.before(this.#gaps[0]);
    this.#body.after(this.#gaps[1]);
    this.node = h("div.grid", { role: "region", "aria-label": label }, this.#table, this.box);
    this.node.style.setProperty("--row", `${ROW_PX}px`);
  }

  get rowsInSight() {
    return Math.max(1, Math.floor(this.node.clientHeight / ROW_PX) - 1 - this.#foot.rows.length);
  }

  // The cell under a pointer. A row's number is column -1, and the headings are row -1.
  cellAt({ target }) {
    const cell = target.closest?.("tbody:not(.gap) :is(td, th), thead th");
    return (
      cell && { row: Number(cell.parentNode.getAttribute("aria-rowindex")) - 2, column: cell.cellIndex - 1 }
    );
  }

  // With `reveal`, it scrolls to that cell.
  draw(table, active, range, reveal) {
    this.#drawHeadings(table.columns);
    this.#drawFooter(table.footer?.() ?? [], table.columns);
    let { scrollTop } = this.node;
    if (reveal) {
      const lowest = (reveal.row + 1 - this.rowsInSight) * ROW_PX;
      scrollTop = Math.min(Math.max(scrollTop, lowest), reveal.row * ROW_PX);
    }
    const wanted = Math.ceil(innerHeight / ROW_PX) + 2 * SPARE_ROWS;
    const first = Math.max(0, Math.min(Math.floor(scrollTop / ROW_PX) - SPARE_ROWS, table.size - wanted));
    const count = Math.min(wanted, table.size - first);
    this.#drawRows(table, first, count, range);
    this.#table.setAttribute("aria-rowcount", table.size + 1 + this.#foot.rows.length);
    [first, table.size - first - count].forEach((rows, index) => {
      this.#gaps[index].rows[0].style.height = `${rows * ROW_PX}px`;
    });
    const { offsetLeft, offsetWidth } = this.#heading.cells[active.column + 1];
    const place = {
      top: `${(active.row + 1) * ROW_PX}px`,
      left: `${offsetLeft}px`,
      width: `${offsetWidth}px`,
    };
    Object.assign(this.box.style, place);
    if (reveal) this.#scrollTo(scrollTop, this.#heading.cells[reveal.column + 1]);
  }

  #scrollTo(top, { offsetLeft, offsetWidth }) {
    const { scrollLeft, clientWidth } = this.node;
    const leftmost = offsetLeft - this.#heading.cells[0].offsetWidth;
    const least = offsetLeft + offsetWidth - clientWidth;
    // Back to the start wherever that shows the cell, so that the pass and species are in sight.
    this.node.scrollTo(least <= 0 ? 0 : Math.min(Math.max(scrollLeft, least), leftmost), top);
  }

  #drawHeadings(columns) {
    const shape = columns.map(({ label }) => label).join("\t");
    if (shape === this.#shape) return;
    this.#shape = shape;
    const widths = [HEAD_CHARACTERS, ...columns.map(({ width }) => width)];
    this.#heading.setAttribute("aria-rowindex", 1);
    this.#heading.replaceChildren(
      h("th", { scope: "col" }, h("span.visually-hidden", "Row")),
      ...columns.map(({ label, numeric }) =>
        h(numeric ? "th.number" : "th", { scope: "col", title: label }, label),
      ),
    );
    widths.forEach((width, index) => (this.#heading.cells[index].style.width = `${width}ch`));
    this.#table.style.width = `${widths.reduce((sum, width) => sum + width)}ch`;
    this.#body.replaceChildren();
  }

  #drawFooter(lines, columns) {
    const cell = (text, index) => h(columns[index + 2].numeric ? "td.number" : "td", text);
    const line = ([name, , ...texts]) =>
      h("tr", h("th", { scope: "row", colspan: 3 }, name), texts.map(cell));
    if (lines.length) this.#foot.replaceChildren(...lines.map(line));
  }

  // A row that stays in sight keeps its node, so scrolling by one draws one.
  #drawRows(table, first, count, { top, bottom, left, right }) {
    const indexOf = (node) => Number(node.getAttribute("aria-rowindex")) - 2;
    for (const node of [...this.#body.rows]) {
      if (indexOf(node) < first || indexOf(node) >= first + count) node.remove();
    }
    for (let row = first; row < first + count; row++) {
      let node = this.#body.rows[row - first];
      if (!node || indexOf(node) !== row) {
        const cells = [h("td"), table.columns.map(() => h("td"))];
        node = this.#body.insertBefore(h("tr", { "aria-rowindex": row + 2 }, cells), node ?? null);
      }
      const { head, kind = "", remark = "", texts } = table.line(row);
      const isInRange = row >= top && row <= bottom;
      setClass(node, kind);
      setText(node.cells[0], head);
      setClass(node.cells[0], isInRange ? "head selected" : "head");
      if (node.title !== remark) node.title = remark;
      texts.forEach((text, column) => {
        const isSelected = isInRange && column >= left && column <= right;
        setText(node.cells[column + 1], text);
        setClass(
          node.cells[column + 1],
          `${table.columns[column].numeric ? "number" : ""}${isSelected ? " selected" : ""}`,
        );
      });
    }
  }
}
