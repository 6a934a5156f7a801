// The device's own position. GPS needs no signal, but a browser gives it only over HTTPS.

import { measure, unitOf } from "../rules/units.js";
import { button, h } from "./dom.js";

export function locate() {
  return new Promise((resolve, reject) => {
    const fail = ({ code }) => {
      const refused = isSecureContext
        ? "Allow this site to use your location."
        : "GPS needs an https address.";
      reject(new Error(code === 1 ? refused : "No position yet. Try again under open sky."));
    };
    const options = { enableHighAccuracy: true, maximumAge: 0, timeout: 30_000 };
    navigator.geolocation.getCurrentPosition(({ coords }) => resolve(coords), fail, options);
  });
}

// A button that fills a record's latitude and longitude, and the two boxes. `prefix` picks among its positions.
export function positionFields(fields, { prefix = "", atOnce = false } = {}) {
  const state = h("span", { role: "status" });
  const [north, east] = [`${prefix}latitude`, `${prefix}longitude`];
  const take = async (overwrite) => {
    state.textContent = "Finding your position…";
    try {
      const { latitude, longitude, accuracy } = await locate();
      state.textContent = "";
      if (!overwrite && fields.peek()[north] !== null) return;
      fields.set(north, latitude.toFixed(6));
      fields.set(east, longitude.toFixed(6));
      fields.set("position_error_m", unitOf("_m", fields.survey).show(accuracy).toFixed(1));
      state.textContent = `Good to about ${measure("_m", Math.round(accuracy), fields.survey)}.`;
    } catch (error) {
      state.textContent = error.message;
    }
  };
  if (atOnce) take(false);
  const label = prefix ? "Use my position as the end" : "Use my position";
  return [
    h(
      "div.field.wide.locate",
      button(label, () => take(true)),
      state,
    ),
    fields.one(north),
    fields.one(east),
  ];
}
