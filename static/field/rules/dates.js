// Dates are the project's own, as text. None is ever shifted by the device's time zone.

const MONTHS = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split(" ");

function clock(survey) {
  const two = "2-digit";
  const options = { year: "numeric", month: two, day: two, hour: two, minute: two, hourCycle: "h23" };
  let format;
  try {
    format = new Intl.DateTimeFormat("en", { ...options, timeZone: survey.time_zone });
  } catch {
    // A zone that is newer than this browser.
    format = new Intl.DateTimeFormat("en", options);
  }
  return Object.fromEntries(format.formatToParts().map(({ type, value }) => [type, value]));
}

export function today(survey) {
  const { year, month, day } = clock(survey);
  return `${year}-${month}-${day}`;
}

// Null for a visit of another day, which is being typed in from paper.
export function timeNow(visit, survey) {
  const { hour, minute } = clock(survey);
  return visit.date === today(survey) ? `${hour}:${minute}:00` : null;
}

export function dateInWords(date) {
  const [year, month, day] = (date ?? "").split("-").map(Number);
  return day ? `${day} ${MONTHS[month - 1]} ${year}` : "no date";
}
