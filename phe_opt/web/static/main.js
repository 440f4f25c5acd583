// From an edit to its answer. Every edit takes a new turn, and a reply to an earlier turn is dropped.

import { clearAnswer, showAnswer, showBusy, showComparison, showFailure, showProgress } from "./answer.js";
import * as cases from "./cases.js";
import { byId } from "./dom.js";
import { dismiss, downloadMade, openFile, save, tell } from "./files.js";
import { arrangeForm, buildForm, lockForm, showCase, showProblems, showText, showWorkedOut } from "./form.js";
import { get, post, run } from "./server.js";

// Milliseconds. The 9 on the way to 90 is an error that nobody wants to hear of.
const AFTER_A_KEY = 30;
const AFTER_HALF_A_NAME = 600;
const BEFORE_AN_ERROR = 450;

const { state, currentCase } = cases;
let turn = new AbortController();
// The answer to the case as it now stands, or null.
let answer = null;

const pause = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));

function postEdit() {
  const { text, typed, settings, ofDuties } = currentCase();
  return post("/edit", { text, typed, settings, ...ofDuties, units: state.units });
}

const comparisonWith = (shown) =>
  state.pinned && post("/compare", { pinned: state.pinned, current: shown.snapshot, units: state.units });

// keyDelay is given while the user types.
async function update(keyDelay = 0) {
  turn.abort();
  const { signal } = (turn = new AbortController());
  const errorsMayShow = pause(keyDelay ? BEFORE_AN_ERROR : 0);
  setAnswer(null);
  showBusy();
  cases.remember();
  if (keyDelay) await pause(keyDelay);
  if (signal.aborted) return;

  const edited = await postEdit();
  if (signal.aborted) return;
  let reply = edited;
  if (edited.status === "ok") {
    Object.assign(currentCase(), { text: edited.text, typed: {}, settings: {}, ofDuties: {} });
    cases.remember();
    showCase(edited, !keyDelay);
    const cleared = Object.values(edited.cleared);
    if (cleared.length) tell(`Cleared, as they no longer apply: ${cleared.join("; ")}.`);
    const job = { text: edited.text, mode: state.mode, units: state.units };
    reply = await run(job, (step) => signal.aborted || showProgress(step), signal);
  }

  if (reply.status === "ok") {
    const comparison = await comparisonWith(reply);
    if (signal.aborted) return;
    setAnswer(reply);
    showProblems([]);
    showWorkedOut(reply.worked_out);
    showAnswer(reply, state.pinned && comparison, choose);
    return;
  }
  await errorsMayShow;
  if (signal.aborted) return;
  if (edited.status === "invalid") {
    Object.assign(currentCase(), { typed: {}, settings: {}, ofDuties: {} });
    lockForm(true);
  }
  showProblems(reply.problems ?? []);
  showWorkedOut({});
  showFailure(reply, relax);
}

function setAnswer(latest) {
  answer = latest;
  if (answer) cases.takeOffers(answer);
  // Unlike `disabled`, this leaves the focus where it is.
  for (const id of ["pin", "download-report"]) byId(id).setAttribute("aria-disabled", !answer);
  for (const id of ["download-sheet", "download-drawing"]) {
    byId(id).setAttribute("aria-disabled", !answer || state.mode === "check");
  }
}

function changeCase(changes, keyDelay) {
  Object.assign(currentCase(), changes, { isOwn: true });
  cases.withdrawOffers();
  update(keyDelay);
}

function onFieldEdit(field) {
  const typed = { ...currentCase().typed, [field.key]: field.typed };
  changeCase({ typed }, field.isHalfAName ? AFTER_HALF_A_NAME : AFTER_A_KEY);
}

function relax(settings) {
  // Until an edit is answered, the buttons on show belong to the case before it.
  if (byId("answer").dataset.state === "infeasible") changeCase({ settings });
}

// A choice has settings for this case, or names the mode to carry the answer over to.
function choose({ settings, mode }) {
  if (!answer) return;
  if (!mode) return changeCase({ settings });
  state.mode = mode;
  cases.startFromOffer();
  showAnotherCase();
}

// Show another case: that of another mode, or one that was opened.
function showAnotherCase() {
  document.querySelector(`[name=mode][value=${state.mode}]`).checked = true;
  const origin = cases.origin();
  byId("origin").hidden = !origin;
  byId("origin-text").textContent = origin?.text ?? "";
  byId("start-again").hidden = !origin?.action;
  byId("start-again").textContent = origin?.action ?? "";
  arrangeForm(state.mode);
  document.querySelector(".scroller").scrollTop = 0;
  showText(currentCase().text);
  showProblems([]);
  showWorkedOut({});
  clearAnswer();
  update();
}

async function pin() {
  if (!answer) return;
  const { signal } = turn;
  state.pinned = answer.snapshot;
  cases.remember();
  const comparison = await comparisonWith(answer);
  if (!signal.aborted) showComparison(state.pinned && comparison);
}

function unpin() {
  state.pinned = null;
  cases.remember();
  byId("pin").focus();
  showComparison(null);
}

async function openChosenFile() {
  const [file] = byId("file").files;
  const opened = file && (await openFile(file));
  byId("file").value = ""; // so that the same file can be opened again
  if (!opened) return;
  cases.open(opened.mode, opened.text);
  showAnotherCase();
}

async function downloadCase() {
  const edited = await postEdit();
  if (!edited.text && Object.keys(currentCase().typed).length) {
    tell(`The downloaded case lacks your last changes in the form. ${edited.message}`, true);
  }
  save(edited.text ?? currentCase().text, byId("field-name").value, ".toml");
}

function download(want) {
  if (want !== "report" && state.mode === "check") tell("A checked quote has only a report.", true);
  else if (!answer) tell(`The ${want} needs an answer to the case as it stands.`, true);
  else downloadMade({ text: answer.snapshot.text, mode: state.mode, units: state.units, want }, answer.title);
}

function listen(example) {
  const on = (id, event, listener) => byId(id).addEventListener(event, listener);
  on("text", "input", () => changeCase({ text: byId("text").value }, AFTER_A_KEY));
  on("modes", "change", (event) => {
    cases.switchTo(event.target.value);
    showAnotherCase();
  });
  on("units", "change", (event) => {
    state.units = event.target.value;
    update();
  });
  on("start-again", "click", () => {
    cases.startFromOffer();
    showAnotherCase();
    byId("field-name").focus();
  });
  on("reset", "click", () => {
    if (!confirm("Replace the cases of all three modes by the example?")) return;
    cases.startAfresh(example);
    showAnotherCase();
  });
  on("pin", "click", pin);
  on("unpin", "click", unpin);
  on("open", "click", () => byId("file").click());
  on("file", "change", openChosenFile);
  on("download-case", "click", downloadCase);
  on("download-report", "click", () => download("report"));
  on("download-sheet", "click", () => download("sheet"));
  on("download-drawing", "click", () => download("drawing"));
  on("dismiss", "click", dismiss);
}

const description = await get("/form");
if (description.status === "ok") {
  buildForm(description, onFieldEdit, (ofDuties) => changeCase({ ofDuties }));
  if (!currentCase()) cases.startAfresh(description.text);
  document.querySelector(`[name=units][value=${state.units}]`).checked = true;
  listen(description.text);
  showAnotherCase();
} else {
  showFailure(description);
}
