// The three boxes and the large keys. A keyboard or a tag reader types into the same boxes.

import { splitScan } from "../../rules/pit.js";
import { button, h } from "../../ui/dom.js";

// A reader types faster than this, and a person who turns to the reader is slower.
const PAUSE_MS = 250;
// Some readers end a code with two Enters.
const ECHO_MS = 80;

// `boxes` are [name, label], the usual one first. The handlers are onSave(tapped), onOne, onScan(code) and onType,
// and onCode(text), which gives what is left of the text if it named a species, and else null.
export function keypad(boxes, { onSave, onOne, onScan, onCode, onType }) {
  let active;
  let pauses = [];
  let lastKeyAt = 0;
  let scannedAt = -Infinity;

  const use = (input) => {
    if (active !== input) pauses = [];
    active = input;
    for (const one of all) one.parentNode.classList.toggle("active", one === input);
    input.focus({ preventScroll: true });
  };
  const takeScan = () => {
    const scan = splitScan(active.value, pauses);
    if (!scan) return false;
    active.value = scan.typed;
    pauses = [];
    onScan(scan.scanned);
    return true;
  };
  const takeCode = () => {
    const left = onCode(active.value);
    if (left === null) return false;
    active.value = left;
    pauses = [];
    return true;
  };
  const onkeydown = (event) => {
    const { key, timeStamp } = event;
    if (key === "Enter" || key === "Tab") {
      const scanned = takeScan();
      const isOnlyCode = !scanned && takeCode() && !active.value;
      if (scanned || isOnlyCode || key === "Enter") event.preventDefault();
      if (scanned) scannedAt = performance.now();
      else if (key === "Enter" && !isOnlyCode && timeStamp - scannedAt > ECHO_MS) onSave(false);
    } else if (key === "+") {
      event.preventDefault();
      takeCode();
      onOne();
    } else if (key === " " && takeCode()) {
      event.preventDefault();
    } else if (key.length === 1) {
      if (timeStamp - lastKeyAt > PAUSE_MS) pauses.push(active.value.length);
      [lastKeyAt, scannedAt] = [timeStamp, -Infinity];
    }
  };
  const box = ([name]) => {
    const onfocus = ({ target }) => {
      use(target);
      // Tab selects what is there, and a scan would then replace it.
      target.setSelectionRange(target.value.length, target.value.length);
    };
    return h("input", { name, inputmode: "none", autocomplete: "off", onkeydown, oninput: onType, onfocus });
  };
  const all = boxes.map(box);
  const labels = boxes.map(([, label]) => h("span", label));
  const readout = h(
    "div.readout",
    all.map((input, index) => h("label", labels[index], input)),
  );

  const type = (alter) => {
    active.value = alter(active.value);
    lastKeyAt = -Infinity;
    use(active);
    onType();
  };
  const digit = (text) =>
    button(text, () => type((value) => value + text), "", text === "." ? { "aria-label": "Point" } : {});
  const keys = h(
    "div.keys",
    ["7", "8", "9"].map(digit),
    button("⌫", () => type((value) => (value.length > 8 ? "" : value.slice(0, -1))), "", {
      "aria-label": "Erase",
    }),
    ["4", "5", "6"].map(digit),
    button("Next box", () => use(all[(all.indexOf(active) + 1) % all.length]), "word"),
    ["1", "2", "3"].map(digit),
    button("Save", () => takeScan() || onSave(true), "primary"),
    button("+1", onOne, "one", { "aria-label": "+1: count one fish" }),
    ["0", "."].map(digit),
  );
  use(all[0]);

  return {
    readout,
    keys,
    label: (text, index) => (labels[index].textContent = text),
    text: (name) => all.find((input) => input.name === name)?.value ?? "",
    isEmpty: () => all.every((input) => !input.value.trim()),
    focus: (name) => use(all.find((input) => input.name === name) ?? active),
    clear() {
      for (const input of all) input.value = "";
      pauses = [];
      use(all[0]);
    },
  };
}
