// A button that copies a secret which is shown once.

for (const button of document.querySelectorAll("[data-copies]")) {
  const field = document.querySelector(button.dataset.copies);
  button.hidden = false;
  field.select();
  button.addEventListener("click", async () => {
    field.select();
    try {
      await navigator.clipboard.writeText(field.value);
      button.textContent = "Copied";
    } catch {
      // Plain HTTP has no navigator.clipboard.
      button.textContent = document.execCommand("copy") ? "Copied" : "Selected: copy it by hand";
    }
  });
}

// Reloading would otherwise send the form again, and make a second secret.
history.replaceState(null, "", location.href);
