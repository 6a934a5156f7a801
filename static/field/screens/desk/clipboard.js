// Blocks of cells as spreadsheets put them on the clipboard: tabs between cells, and quotes around odd ones.

const CELL = /(?:"((?:[^"]|"")*)"|([^\t\n]*))(\t|\n|$)/y;
// A spreadsheet would run these as formulas.
const FORMULA = /^[=+\-@]/;

export function readBlock(clipboard) {
  const text = clipboard.replace(/\r\n?/g, "\n").replace(/\n+$/, "");
  const lines = [[]];
  CELL.lastIndex = 0;
  for (;;) {
    const [, quoted, plain, end] = CELL.exec(text);
    const cell = quoted?.replace(/""/g, '"') ?? plain;
    lines[lines.length - 1].push(cell[0] === "'" && FORMULA.test(cell.slice(1)) ? cell.slice(1) : cell);
    if (!end) return lines;
    if (end === "\n") lines.push([]);
  }
}

function written(text) {
  const inert = FORMULA.test(text) ? `'${text}` : text;
  return /["\t\n]/.test(inert) ? `"${inert.replace(/"/g, '""')}"` : inert;
}

export const writeBlock = (lines) => lines.map((cells) => cells.map(written).join("\t")).join("\n");
