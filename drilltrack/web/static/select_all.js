// Makes "Select everyone" check the names, so that anyone who was absent can then be unchecked.
// Without JavaScript, the server selects them when the form is saved.
"use strict";

for (const toggle of document.querySelectorAll("[data-select-all]")) {
  const { form } = toggle;
  const people = [...form.querySelectorAll("[data-needs]")];

  function selectEveryone() {
    const elements = new FormData(form).getAll("element");
    for (const person of people) {
      const needs = person.dataset.needs.split(" ").filter(Boolean);
      const isExpected = needs.some((each) => !elements.length || elements.includes(each));
      person.checked = toggle.checked && isExpected;
    }
  }

  // Only the names are sent, so what is saved is what the page shows.
  toggle.removeAttribute("name");
  form.addEventListener("change", ({ target }) => {
    if (people.includes(target)) {
      toggle.checked = false;
    } else if (target === toggle || (toggle.checked && target.name === "element")) {
      selectEveryone();
    }
  });
  if (toggle.checked) selectEveryone();
}
