// Makes "Select everyone" check the names, so that anyone who was absent can then be unchecked.
// Without JavaScript, the server selects the same people when the form is saved.
"use strict";

for (const toggle of document.querySelectorAll("[data-select-all]")) {
  const names = [...toggle.closest("fieldset").querySelectorAll("[data-expected]")];
  const selectAll = () => names.forEach((name) => (name.checked = toggle.checked));
  // Only the names are sent, so what is saved is what the page shows.
  toggle.removeAttribute("name");
  toggle.addEventListener("change", selectAll);
  for (const name of names) {
    name.addEventListener("change", () => (toggle.checked = names.every((each) => each.checked)));
  }
  if (toggle.checked) selectAll();
}
