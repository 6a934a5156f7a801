// A plan of redds, drawn from their positions alone, so it needs no tiles and no signal. North is up.

import { offset } from "../rules/positions.js";
import { unitOf } from "../rules/units.js";
import { h } from "./dom.js";

const [WIDTH, HEIGHT, MARGIN] = [320, 260, 30];
const SMALLEST_SPAN_M = 20;

function scaleBar(pixelsPerMetre, survey) {
  const unit = unitOf("_m", survey);
  const room = unit.show(WIDTH / 3 / pixelsPerMetre);
  const power = 10 ** Math.floor(Math.log10(room));
  const length = [5, 2, 1].find((step) => step * power <= room) * power;
  const [x, y] = [8, HEIGHT - 6];
  const bar = h("line", { x1: x, x2: x + unit.store(length) * pixelsPerMetre, y1: y, y2: y });
  return h(
    "g.scale",
    bar,
    h("text", { x, y: y - 6 }, `${length} ${unit.symbol}`),
    h("text", { x: 8, y: 16 }, "↑ N"),
  );
}

// `pins` are {latitude, longitude, label, done, open}. The view fits `focus`; `line` is the river's.
export function map({ pins, focus, me, line, survey }) {
  const [origin] = focus;
  const [xs, ys] = [0, 1].map((axis) => focus.map((place) => offset(origin, place)[axis]));
  const span = (values) => Math.max(SMALLEST_SPAN_M, Math.max(...values) - Math.min(...values));
  const middle = (values) => (Math.max(...values) + Math.min(...values)) / 2;
  const scale = Math.min((WIDTH - 2 * MARGIN) / span(xs), (HEIGHT - 2 * MARGIN) / span(ys));
  const [midX, midY] = [middle(xs), middle(ys)];
  const at = (place) => {
    const [east, north] = offset(origin, place);
    return [WIDTH / 2 + (east - midX) * scale, HEIGHT / 2 - (north - midY) * scale].map((one) =>
      Math.round(one),
    );
  };
  const pin = (place) => {
    const [cx, cy] = at(place);
    const shapes = [
      h("circle.reach", { cx, cy, r: 23 }),
      h("circle", { cx, cy, r: 8 }),
      h("text", { x: cx, y: cy - 12 }, place.label),
    ];
    return h(place.done ? "g.pin.done" : "g.pin", { onclick: place.open, "data-redd": place.id }, shapes);
  };
  const river = line.map(([longitude, latitude]) => at({ latitude, longitude }).join(",")).join(" ");
  return h(
    "svg.map",
    {
      viewBox: `0 0 ${WIDTH} ${HEIGHT}`,
      role: "img",
      "aria-label": "Map of the redds that are listed below",
    },
    h("polyline", { points: river }),
    pins.map(pin),
    me && h("circle.me", { cx: at(me)[0], cy: at(me)[1], r: 6 }),
    scaleBar(scale, survey),
  );
}
