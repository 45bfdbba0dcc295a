// Sends whole forms to the server, and shows what the server says about them.
// Text from the data reaches the page only through textContent.
"use strict";

const byId = (id) => document.getElementById(id);
const all = (selector, root = document) => [...root.querySelectorAll(selector)];
const tell = (name, value) => Shiny.setInputValue(name, value, { priority: "event" });
const isTick = (control) => control.type === "checkbox" || control.type === "radio";

function answersOf(form) {
  const answers = {};
  for (const control of all("[data-field] [name]", form)) {
    answers[control.name] ??= [];
    if (isTick(control) ? control.checked : control.value) answers[control.name].push(control.value);
  }
  return answers;
}

function send(form, input = form.dataset.input) {
  tell(input, { version: Number(form.dataset.version), answers: answersOf(form) });
}

function fill(form, answers) {
  for (const control of all("[data-field] [name]", form)) {
    const given = answers[control.name];
    if (given && isTick(control)) control.checked = given.includes(control.value);
    else if (given) control.value = given[0] ?? "";
    if (given?.length) control.closest("details")?.setAttribute("open", "");
  }
  send(form);
}

const readingForm = () => document.querySelector("form[data-input=reading]");

// The question that decides between two readings follows the answers below it.
function markReading(form) {
  const answers = answersOf(form);
  for (const radio of all("[data-fill]", form)) {
    const entries = Object.entries(JSON.parse(radio.dataset.fill));
    radio.checked = entries.every(([name, own]) => `${[...own].sort()}` === `${answers[name].sort()}`);
  }
}

document.addEventListener("change", ({ target }) => {
  const form = target.closest("form[data-input]");
  if (target.id === "figure-menu") tell("figure_choice", Number(target.value));
  else if (target.dataset.fill) fill(form, JSON.parse(target.dataset.fill));
  else if (target.name === "sheet") fill(form, { cells: [], header: [], first_row: [], last_row: [] });
  else if (form) {
    markReading(form);
    send(form);
  }
});

document.addEventListener("submit", (event) => {
  event.preventDefault();
  if (event.target.dataset.input === "answers") send(event.target, "run");
});

let typing;
byId("paste").addEventListener("input", ({ target }) => {
  clearTimeout(typing);
  typing = setTimeout(() => target.value.trim() && tell("pasted", target.value), 300);
});
// What is pasted replaces the earlier table, where it would otherwise join its last cell.
byId("paste").addEventListener("paste", ({ target, clipboardData }) => {
  if (clipboardData.getData("text").includes("\n")) target.select();
});

async function copy(button) {
  await navigator.clipboard.writeText(byId(button.dataset.copy).innerText.trim());
  button.dataset.label ??= button.textContent;
  button.textContent = "Copied";
  setTimeout(() => (button.textContent = button.dataset.label), 1500);
}

let pressed;
document.addEventListener("click", ({ target }) => {
  const button = target.closest("button");
  if (button?.dataset.example) tell("example", button.dataset.example);
  else if (button?.dataset.copy) copy(button);
  else if (button?.dataset.clear) fill(button.form, { [button.dataset.clear]: [] });
  else if (button?.id === "turn") fill(readingForm(), { transpose: ["True"] });
  else if (button?.id === "cancel") {
    tell("cancel", true);
    byId("compare").focus();
  } else if (button?.dataset.range) {
    pressed = button.id;
    fill(readingForm(), { cells: [button.dataset.range] });
  }
});

// A file can be dropped anywhere.
document.addEventListener("dragover", (event) => {
  if (!event.dataTransfer.types.includes("Files")) return;
  event.preventDefault();
  document.body.classList.add("dropping");
});
document.addEventListener("dragleave", () => document.body.classList.remove("dropping"));
document.addEventListener(
  "drop",
  (event) => {
    document.body.classList.remove("dropping");
    const files = event.dataTransfer.files;
    if (!files.length) return;
    event.preventDefault();
    event.stopPropagation();
    if (files.length > 1) return complain({ field: "data", text: "Drop one file at a time." });
    byId("upload").files = files;
    byId("upload").dispatchEvent(new Event("change", { bubbles: true }));
  },
  true,
);

// Dragging over the cells chooses a range.
let corner;
const between = (x, a, b) => Math.min(a, b) <= x && x <= Math.max(a, b);
document.addEventListener("mousedown", ({ target }) => (corner = target.closest?.("[data-cell]")));
document.addEventListener("mouseover", ({ target }) => {
  if (!corner || !target.dataset.cell) return;
  for (const cell of all("[data-cell]")) {
    const rows = [cell, corner, target].map((own) => own.parentNode.rowIndex);
    const inside = between(...rows) && between(cell.cellIndex, corner.cellIndex, target.cellIndex);
    cell.classList.toggle("dragged", inside);
  }
});
document.addEventListener("mouseup", () => {
  const cells = all(".dragged");
  for (const cell of cells) cell.classList.remove("dragged");
  if (corner && cells.length > 1) {
    fill(readingForm(), { cells: [`${cells[0].dataset.cell}:${cells.at(-1).dataset.cell}`] });
  }
  corner = null;
});

let problem = {};
function complain(message) {
  problem = message;
  for (const place of all(".problem")) place.textContent = "";
  for (const control of all("[aria-invalid]")) control.removeAttribute("aria-invalid");
  if (!message.field) return;
  let place = byId(`error-${message.field}`);
  if (!place || place.closest("[hidden]")) place = byId("error-run") ?? byId("error-data");
  place.textContent = message.text;
  place.closest("details")?.setAttribute("open", "");
  const control = place.closest("[data-field]")?.querySelector("[name]");
  control?.setAttribute("aria-invalid", "true");
  if (message.focus) {
    control?.focus({ preventScroll: true });
    place.scrollIntoView({ block: "center" });
    problem = { ...message, focus: false };
  }
}

function reshape({ shown, choices, answers }) {
  const form = document.querySelector("form[data-input=answers]");
  const now = JSON.stringify(answersOf(form));
  if (now !== JSON.stringify(answers)) return send(form); // The answers have moved on since.
  for (const field of all("[data-field]", form)) field.hidden = !shown.includes(field.dataset.field);
  for (const [name, options] of Object.entries(choices)) {
    const menu = byId(`field-${name}`);
    if (`${[...menu.options].map((own) => own.value)}` === `${options.map(([value]) => value)}`) continue;
    const chosen = menu.value;
    menu.replaceChildren(...options.map(([value, text]) => new Option(text, value, false, value === chosen)));
  }
  if (now !== JSON.stringify(answersOf(form))) send(form);
}

function showStatus({ label, share }) {
  byId("status").hidden = !label;
  if (label && byId("status-text").textContent !== label) byId("status-text").textContent = label;
  if (share) byId("status-bar").value = share;
  else byId("status-bar").removeAttribute("value");
}

Shiny.addCustomMessageHandler("problem", complain);
Shiny.addCustomMessageHandler("shape", reshape);
Shiny.addCustomMessageHandler("status", showStatus);

// What follows once the server has drawn a part anew.
const afterDrawing = {
  where: () => complain(problem),
  sheet() {
    const first = document.querySelector(".sheet .head, .sheet .in");
    if (first) byId("cells").scrollTo(first.offsetLeft - 90, first.offsetTop - 65);
    if (pressed) byId(pressed)?.focus({ preventScroll: true });
    pressed = null;
  },
  result() {
    byId("result-title")?.focus({ preventScroll: true });
    byId("result-title")?.scrollIntoView();
  },
  figure() {
    const image = document.querySelector("#figure img");
    if (document.activeElement.id === "result-title" && image) {
      image.decode().then(() => byId("result-title").scrollIntoView());
    }
  },
};
const watcher = new MutationObserver((changes) => {
  for (const id of new Set(changes.map((change) => change.target.id))) afterDrawing[id]?.();
});
watcher.observe(document.querySelector("main"), { childList: true, subtree: true });
$(document).on("shiny:disconnected", () => (byId("stopped").hidden = false));
