// Updates the check page in place, so that the sheet stays where it was scrolled to.
//
// The page also works without JavaScript. This script only posts its form and shows the reply.
"use strict";

const BROWSING = ["select", "set", "apply", "show"];

// The id of the cell to go back to once its editor closes.
let returnTo = "";
let isBusy = false;

async function update(form, button) {
  const body = new URLSearchParams(new FormData(form, button));
  const response = await fetch(form.getAttribute("action"), { method: "POST", body });
  const page = new DOMParser().parseFromString(await response.text(), "text/html");
  if (!page.getElementById("check")) throw new Error("The reply is another page.");
  const { scrollLeft, scrollTop } = document.querySelector(".sheet") ?? {};
  const showing = form.elements.showing?.value;
  document.querySelector("main").replaceWith(page.querySelector("main"));
  if (document.forms.check.elements.showing?.value === showing) {
    document.querySelector(".sheet")?.scrollTo(scrollLeft, scrollTop);
  }
  moveFocus(button);
}

function moveFocus(button) {
  const selected = document.querySelector(".cell [aria-current]");
  if (selected) returnTo = selected.id;
  const cell = document.getElementById(returnTo);
  keepOneTabStop(cell);
  selected?.scrollIntoView({ block: "nearest", inline: "nearest" });
  const next = document.getElementById("selected") ?? document.getElementById(button.id) ?? cell;
  (next ?? document.getElementById("next-step")).focus();
}

document.addEventListener("submit", async (event) => {
  const { target: form, submitter: button } = event;
  if (form.id !== "check" || form.dataset.fallingBack || !BROWSING.includes(button?.name)) return;
  event.preventDefault();
  if (isBusy) return;
  isBusy = true;
  try {
    await update(form, button);
  } catch {
    // Let the browser show what happened, such as a lost connection or an expired sign-in.
    form.dataset.fallingBack = "yes";
    form.requestSubmit(button);
  } finally {
    isBusy = false;
  }
});

// An answer is either some elements or one of the other choices, so checking an element clears those.
document.addEventListener("change", ({ target }) => {
  if (!target.name.startsWith("elements:")) return;
  for (const other of document.getElementsByName(target.name.replace("elements:", ""))) {
    if (other.matches("select")) other.value = "";
    else other.checked = other.value === "";
  }
  const chosen = target.closest(".asked")?.querySelector("[data-chosen]");
  const labels = target.closest(".element-boxes").querySelectorAll("label:has(:checked)");
  if (chosen) chosen.textContent = [...labels].map((label) => label.textContent.trim()).join(", ") || "None";
});

document.addEventListener("keydown", (event) => {
  if (event.key === "Escape") document.getElementById("deselect")?.click();
});
