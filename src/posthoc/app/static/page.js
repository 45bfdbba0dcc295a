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
    const inverted = control.hasAttribute("data-inverted"); // A level answers when it is unticked.
    if (isTick(control) ? control.checked !== inverted : control.value) answers[control.name].push(control.value);
  }
  return answers;
}

function send(form, input = form.dataset.input) {
  tell(input, { version: Number(form.dataset.version), answers: answersOf(form) });
}

// `reveal` unfolds the controls that are filled in.
function fill(form, answers, reveal = false) {
  for (const control of all("[data-field] [name]", form)) {
    const given = answers[control.name];
    if (given && isTick(control)) control.checked = given.includes(control.value) !== control.hasAttribute("data-inverted");
    else if (given) control.value = given[0] ?? "";
    if (reveal && given?.length) control.closest("details")?.setAttribute("open", "");
  }
  markAnswers(form);
  send(form);
}

const readingForm = () => document.querySelector("form[data-input=reading]");

// The plain questions follow the controls that they fill in.
function markAnswers(form) {
  const answers = answersOf(form);
  for (const radio of all("[data-fill]", form)) {
    const filled = JSON.parse(radio.dataset.fill);
    const agrees = (name) => `${[...filled[name]].sort()}` === `${answers[name].sort()}`;
    radio.checked = radio.dataset.deciding.split(" ").every(agrees);
  }
}

// The figure's form shows the controls that its kind has a use for.
function fitLook() {
  const options = byId("field-kind")?.selectedOptions[0].dataset.options.split(" ");
  for (const field of all("[data-input=look] [data-field]")) {
    field.hidden = ![...options, "kind"].includes(field.dataset.field);
  }
}

const NO_RANGE = { cells: [], heading_rows: [], label_columns: [], header: [], first_row: [], last_row: [], transpose: [], as_it_stands: [] };

document.addEventListener("change", ({ target }) => {
  const form = target.closest("form[data-input]");
  if (target.id === "result-menu") {
    refocus = target.id;
    tell("choose", Number(target.value));
  } else if (target.dataset.table) fill(readingForm(), { ...NO_RANGE, ...JSON.parse(target.dataset.table) });
  else if (target.dataset.fill) fill(form, JSON.parse(target.dataset.fill));
  else if (target.name === "sheet") fill(form, { ...NO_RANGE, table: [] });
  else if (form?.id === "roles") {
    refocus = target.id;
    send(form);
  } else if (form) {
    fitLook();
    markAnswers(form);
    send(form);
  }
});

let adjusting;
document.addEventListener("input", ({ target }) => {
  if (target.form?.dataset.input !== "look" || target.type !== "text") return;
  clearTimeout(adjusting);
  adjusting = setTimeout(() => send(target.form), 400);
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

// It takes two clicks, because nothing can bring the work back.
function clearEverything(button) {
  const label = "Clear everything";
  if (button.textContent !== label) {
    tell("clear", true);
    byId("bringing").open = true;
  }
  button.textContent = button.textContent === label ? "Click again to clear everything" : label;
  setTimeout(() => (button.textContent = label), 4000);
}

let refocus; // The control that keeps the focus while the server draws it anew.
document.addEventListener("click", ({ target }) => {
  const button = target.closest("button");
  if (button?.dataset.example) tell("example", button.dataset.example);
  else if (button?.dataset.copy) copy(button);
  else if (button?.dataset.clear) fill(button.form, { [button.dataset.clear]: [] });
  else if (button?.dataset.choose) tell("choose", Number(button.dataset.choose));
  else if (button?.id === "run-all") tell("run_all", true);
  else if (button?.id === "clear") clearEverything(button);
  else if (button?.id === "remove") tell("remove", true);
  else if (button?.id === "cancel") {
    tell("cancel", true);
    markTable();
    byId("compare").focus();
  } else if (button?.hasAttribute("data-up")) {
    button.parentNode.previousElementSibling?.before(button.parentNode);
    button.focus();
    send(button.form);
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
    fill(readingForm(), { cells: [`${cells[0].dataset.cell}:${cells.at(-1).dataset.cell}`] }, true);
  }
  corner = null;
});

let problem = {};
function complain(message) {
  if (message.field === "look") return void (byId("error-look").textContent = message.text);
  problem = message;
  for (const place of all(".problem")) place.textContent = "";
  for (const control of all("[aria-invalid]")) control.removeAttribute("aria-invalid");
  if (!message.field) return;
  let place = byId(`error-${message.field}`);
  if (!place || place.closest("[hidden]")) place = byId("error-run");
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
  if (!form) return;
  const now = JSON.stringify(answersOf(form));
  if (now !== JSON.stringify(answers)) return send(form); // The answers have moved on since.
  for (const field of all("[data-field]", form)) field.hidden = !shown.includes(field.dataset.field);
  for (const doubt of all("[data-needs]", form)) doubt.hidden = !shown.includes(doubt.dataset.needs);
  for (const [name, options] of Object.entries(choices)) {
    const menu = byId(`field-${name}`);
    if (`${[...menu.options].map((own) => own.value)}` === `${options.map(([value]) => value)}`) continue;
    const chosen = menu.value;
    menu.replaceChildren(...options.map(([value, text]) => new Option(text, value, false, value === chosen)));
  }
  if (now !== JSON.stringify(answersOf(form))) send(form);
}

const lanes = {};
function showStatus(status) {
  lanes[status.lane] = status;
  const { label, share } = Object.values(lanes).find((own) => own.label) ?? {};
  // While a file opens, what belongs to the last one is out of reach.
  const opening = Boolean(lanes["Opening the file"]?.label);
  for (const id of ["open-table", "result-pane", "compare"]) byId(id).inert = opening;
  byId("status").hidden = !label;
  if (label && byId("status-text").textContent !== label) byId("status-text").textContent = label;
  if (share) byId("status-bar").value = share;
  else byId("status-bar").removeAttribute("value");
}

Shiny.addCustomMessageHandler("problem", complain);
Shiny.addCustomMessageHandler("shape", reshape);
Shiny.addCustomMessageHandler("status", showStatus);
Shiny.addCustomMessageHandler("drawn", (_) => byId("error-look")?.replaceChildren());

function markTable() {
  for (const radio of all("[data-table]")) radio.checked = radio.dataset.table === byId("cells")?.dataset.chosen;
}

// What follows once the server has drawn a part anew.
const afterDrawing = {
  file() {
    const heading = document.querySelector("#file h2");
    if (!heading || problem.field || document.activeElement.id === "paste") return;
    byId("bringing").open = false;
    heading.tabIndex = -1;
    heading.focus();
  },
  tables: markTable,
  where: () => complain(problem),
  questions: () => (byId("compare").hidden = !byId("answers-form")),
  sheet() {
    const first = document.querySelector(".sheet .head, .sheet .in");
    if (first) byId("cells").scrollTo(first.offsetLeft - 90, first.offsetTop - 45);
    markTable();
    if (refocus?.startsWith("role-")) byId(refocus)?.focus();
    if (refocus?.startsWith("role-")) setTimeout(() => (refocus = null));
  },
  results: () => refocus && byId(refocus)?.focus(),
  result() {
    fitLook();
    if (!refocus) byId("result-title")?.focus({ preventScroll: true });
    if (!refocus) byId("result-title")?.scrollIntoView({ block: "start" });
    setTimeout(() => (refocus = null));
  },
};
const watcher = new MutationObserver((changes) => {
  for (const id of new Set(changes.map((change) => change.target.id))) afterDrawing[id]?.();
});
watcher.observe(document.querySelector("main"), { childList: true, subtree: true });
$(document).on("shiny:disconnected", () => (byId("stopped").hidden = false));
