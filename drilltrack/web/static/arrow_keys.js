// Makes a table of buttons one stop for the Tab key, with the arrow keys to move within it.
"use strict";

function keepOneTabStop(control) {
  const cells = [...document.querySelectorAll(".cell button")];
  const stop = cells.includes(control) ? control : cells[0];
  for (const cell of cells) cell.tabIndex = cell === stop ? 0 : -1;
}

function neighbor(button, key) {
  const cell = button.closest(".cell");
  const row = cell.parentElement;
  // A title's row has fewer cells than the others.
  const inRow = (step) => {
    const cells = row.closest("table").rows[row.rowIndex + step]?.cells;
    return cells?.[Math.min(cell.cellIndex, cells.length - 1)];
  };
  const next = {
    ArrowLeft: cell.previousElementSibling,
    ArrowRight: cell.nextElementSibling,
    ArrowUp: inRow(-1),
    ArrowDown: inRow(1),
    Home: row.cells[1],
    End: row.lastElementChild,
  }[key];
  return next?.matches(".cell") ? next.querySelector("button") : null;
}

document.addEventListener("keydown", (event) => {
  const next = event.target.matches(".cell button") && !event.altKey && neighbor(event.target, event.key);
  if (next) {
    event.preventDefault();
    keepOneTabStop(next);
    next.focus();
  }
});

keepOneTabStop(document.querySelector(".cell button:is(:target, [aria-current])"));
