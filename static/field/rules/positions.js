// Distances over the few kilometres of a reach, where the earth is flat enough.

const METRES_A_DEGREE = 111_195;

export const hasPosition = (place) =>
  typeof place?.latitude === "number" && typeof place.longitude === "number";

// Metres east and north of the origin.
export function offset(origin, { latitude, longitude }) {
  const east = ((longitude - origin.longitude + 540) % 360) - 180;
  const shrink = Math.cos((origin.latitude * Math.PI) / 180);
  return [east * shrink * METRES_A_DEGREE, (latitude - origin.latitude) * METRES_A_DEGREE];
}

export const metresBetween = (a, b) => Math.hypot(...offset(a, b));
