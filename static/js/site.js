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

// A tab that is off the edge of a phone's screen would hide where you are.
document.querySelector(".tabs [aria-current]")?.scrollIntoView({ block: "nearest", inline: "nearest" });
