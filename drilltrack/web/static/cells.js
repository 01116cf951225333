// Shows a cell's form beside the cell, and saves it without leaving the page. It needs arrow_keys.js.
//
// Everything here also works without JavaScript, as ordinary pages. This script only fetches those
// pages and shows the part that matters, so it knows none of the rules.
"use strict";

const dialog = document.body.appendChild(document.createElement("dialog"));
const announcer = document.body.appendChild(document.createElement("div"));
announcer.className = "unseen";
announcer.setAttribute("aria-live", "polite");

// The id of the control that was last used. It gets the focus back.
let currentId = "";
let isBusy = false;

async function load(address, options, fallBack) {
  if (isBusy) return;
  isBusy = true;
  try {
    const response = await fetch(address, options);
    show(new DOMParser().parseFromString(await response.text(), "text/html"), response.url);
  } catch {
    // The browser explains a lost connection. A form that did get through is not saved twice.
    fallBack();
  } finally {
    isBusy = false;
  }
}

function show(page, address) {
  const editor = page.getElementById("editor");
  if (editor) {
    openEditor(editor);
  } else if (new URL(address).pathname === location.pathname) {
    dialog.close();
    replaceMain(page.querySelector("main"));
  } else {
    // For example, the sign-in has expired.
    location.assign(address);
  }
}

function openEditor(editor) {
  dialog.replaceChildren(editor);
  dialog.setAttribute("aria-label", editor.querySelector("h1").textContent);
  if (!dialog.open) dialog.showModal();
  document.getElementById(currentId)?.classList.add("is-open");
  placeDialog();
  // With a keyboard, type the date or just press Enter. On a phone, that would open a date picker.
  const date = matchMedia("(pointer: coarse)").matches ? null : editor.querySelector("[type=date]");
  (editor.querySelector("[aria-invalid]") ?? date ?? editor.querySelector(".primary, a"))?.focus();
}

// Put the dialog under the control if it fits there, and otherwise above it.
function placeDialog() {
  const control = document.getElementById(currentId) ?? document.querySelector("h1");
  const { left, top, bottom } = control.getBoundingClientRect();
  const { offsetWidth: width, offsetHeight: height } = dialog;
  const gap = 6;
  const within = (value, limit) => `${Math.max(gap, Math.min(value, limit - gap))}px`;
  const fitsBelow = bottom + height + 2 * gap < innerHeight;
  dialog.style.left = within(left, document.documentElement.clientWidth - width);
  dialog.style.top = within(fitsBelow ? bottom + gap : top - height - gap, innerHeight - height);
}

function replaceMain(main) {
  const { scrollLeft, scrollTop } = document.querySelector(".sheet") ?? {};
  document.querySelector("main").replaceWith(main);
  main.querySelector(".sheet")?.scrollTo(scrollLeft, scrollTop);
  const control = document.getElementById(currentId);
  keepOneTabStop(control);
  // The row may be gone, now that the person has done it.
  (control ?? main.querySelector(".toast button"))?.focus({ preventScroll: true });
  announcer.textContent = main.querySelector("#messages").textContent;
}

document.addEventListener("click", (event) => {
  const link = event.target.closest("a[data-edit]");
  if (link && !(event.ctrlKey || event.metaKey || event.shiftKey)) {
    event.preventDefault();
    currentId = link.id;
    load(link.href, {}, () => location.assign(link.href));
  } else if (event.target === dialog || event.target.closest("dialog [data-close]")) {
    event.preventDefault();
    dialog.close();
  } else if (event.target.matches("[data-dismiss]")) {
    event.preventDefault();
    document.getElementById("messages").replaceChildren();
  }
});

document.addEventListener("submit", (event) => {
  const { target: form, submitter } = event;
  // A button named "action" hides the form's own property of that name.
  const action = form.getAttribute("action");
  const fields = new URLSearchParams(new FormData(form, submitter));
  if (form.id === "cells") {
    event.preventDefault();
    currentId = submitter.id;
    keepOneTabStop(submitter);
    load(`${action}?${fields}`, {}, () => location.assign(`${action}?${fields}`));
  } else if (form.closest("dialog, .toast") && !form.dataset.fallingBack) {
    event.preventDefault();
    load(action, { method: "POST", body: fields }, () => {
      form.dataset.fallingBack = "yes";
      form.requestSubmit(submitter);
    });
  }
});

document.addEventListener("keydown", (event) => {
  const isUndo = event.key === "z" && (event.ctrlKey || event.metaKey);
  if (isUndo && !dialog.open && !event.target.matches("input, textarea")) {
    document.querySelector(".toast button")?.click();
  }
});

// Opening "Excuse them" makes the dialog taller.
dialog.addEventListener("toggle", placeDialog, true);
dialog.addEventListener("close", () => document.querySelector(".is-open")?.classList.remove("is-open"));
