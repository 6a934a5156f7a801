// PIT codes, read as fishproj/tables/pit_codes.py reads them. A test holds the two together.

const HEX = /^([0-9A-F]{3})[._ ]?([0-9A-F]{10})$/;
const DECIMAL = /^[A-Z]? ?(\d{3})[._ ]?(\d{12})(?:\.0)?$/;
const RAW = /^800[01][._ ]?([0-9A-F]{12})$/;
const LOST_ZEROS = /^(\d{3})\.(\d{11})$|^([4-9]\d\d)\.(\d{9,10})$/;
// The notations that are plain to see at the end of a line, whatever was typed before them.
const AT_END = /800[01][._ ]?[0-9A-F]{12}$|(?:[A-Z] ?)?\d{3}[._ ]?\d{12}$|[0-9A-F]{3}[._ ][0-9A-F]{10}$/i;
const TYPED_NUMBER = /^(\d{0,5}([.,]\d{0,3})?)\s*$/;

const hex = (value, digits) => value.toString(16).toUpperCase().padStart(digits, "0");

function iso(maker, number) {
  return maker > 0x3ff || number > 0x3fffffffff ? null : `${hex(maker, 3)}.${hex(number, 10)}`;
}

// The code in upper-case hex, or null. It never invents a prefix.
export function pitCode(entered) {
  const text = entered.trim().toUpperCase();
  let match;
  if (/^\d([.,]\d+)?E[+-]\d+$/.test(text)) return null;
  if ((match = text.match(DECIMAL))) return iso(Number(match[1]), Number(match[2]));
  if ((match = text.match(LOST_ZEROS))) {
    return iso(Number(match[1] ?? match[3]), Number((match[2] ?? match[4]).padEnd(12, "0")));
  }
  if ((match = text.match(RAW))) {
    const bits = parseInt(match[1], 16);
    return iso(Math.floor(bits / 2 ** 38), bits % 2 ** 38);
  }
  if ((match = text.match(HEX))) return iso(parseInt(match[1], 16), parseInt(match[2], 16));
  const bare = text.replace(/[- ]/g, "");
  return /^[0-9A-F]{10}$/.test(bare) ? bare : null;
}

export const isTestTag = (code) => code.startsWith("3E7.");

export function spelling(kind, entered) {
  const text = entered.trim().replace(/\s+/g, " ");
  if (kind === "pit") return pitCode(text) ?? text.toUpperCase();
  return kind === "anchor" ? text.toUpperCase() : text.toLowerCase();
}

// A reader types into whichever box is in use, perhaps after a length. Gives {typed, scanned}, or null.
// `pauses` are the places in the text where typing paused, which tell the two apart where nothing else can.
export function splitScan(text, pauses) {
  const line = text.trimEnd();
  const cuts = [line.match(AT_END)?.index, ...[...pauses].reverse(), 0].filter((cut) => cut !== undefined);
  const cut = cuts.find((at) => TYPED_NUMBER.test(line.slice(0, at)) && pitCode(line.slice(at)));
  return cut === undefined ? null : { typed: line.slice(0, cut).trim(), scanned: line.slice(cut).trim() };
}
