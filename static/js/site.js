// Small conveniences for every page. The pages work without them.

document.addEventListener("change", ({ target }) => {
  if (target.matches("[data-submit-on-change] select")) target.form.requestSubmit();
});

document.addEventListener("input", ({ target }) => {
  if (!target.matches("[data-filters]")) return;
  const wanted = target.value.trim().toLowerCase();
  for (const item of document.querySelectorAll(target.dataset.filters)) {
    item.hidden = !item.textContent.toLowerCase().includes(wanted);
  }
});

// A long list of tick boxes gets a box to search it. Ticks that it hides still count.
for (const list of document.querySelectorAll(".field-checkboxselectmultiple > div[id]:has(> :nth-child(21))")) {
  const box = Object.assign(document.createElement("input"), { type: "search", placeholder: "Type to find" });
  box.setAttribute("aria-label", "Find in this list");
  box.dataset.filters = `#${CSS.escape(list.id)} > div`;
  box.addEventListener("keydown", (event) => event.key === "Enter" && event.preventDefault());
  list.before(box);
}

document.addEventListener("click", ({ target }) => {
  if (!target.matches("[data-tick]")) return;
  for (const box of target.form.querySelectorAll("[type=checkbox]")) box.checked = target.dataset.tick === "all";
});

// A new project's rivers are most likely where its manager is.
const zones = document.querySelector("[data-guess-zone]");
const { timeZone } = Intl.DateTimeFormat().resolvedOptions();
if (zones && [...zones.options].some(({ value }) => value === timeZone)) zones.value = timeZone;

document.querySelector("[data-print]")?.addEventListener("click", () => print());

// A tab that is off the edge of a phone's screen would hide where you are.
document.querySelector(".tabs [aria-current]")?.scrollIntoView({ block: "nearest", inline: "nearest" });

// A part marked data-when="method=a b" is shown only while the field "method" is a or b.
function showWhatApplies() {
  for (const part of document.querySelectorAll("[data-when]")) {
    const [name, values] = part.dataset.when.split("=");
    part.hidden = !values.split(" ").includes(part.closest("form").elements[name].value);
  }
}
document.addEventListener("change", showWhatApplies);
showWhatApplies();

// A live part of a page stops asking when the sign-in has ended, and says when it cannot reach the server.
document.addEventListener("htmx:beforeSwap", ({ detail }) => {
  if (new URL(detail.xhr.responseURL).pathname === "/sign-in/") {
    detail.shouldSwap = false;
    location.reload();
  }
});
document.addEventListener("htmx:afterRequest", ({ detail }) => {
  const notice = document.querySelector("#unreachable");
  if (notice) notice.hidden = Boolean(detail.successful);
});

// With no signal, the field screen cannot ask who is signed in.
try {
  if (document.body.dataset.username) localStorage.setItem("fishproj.user", document.body.dataset.username);
  document.addEventListener("submit", ({ target }) => {
    if (target.matches('[action="/sign-out/"]')) localStorage.setItem("fishproj.user", "");
  });
} catch {
  // Storage is full or switched off, which the field screen will say.
}
