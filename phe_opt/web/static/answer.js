// The answer's side of the page. Its HTML comes from the server's templates, which escape the user's words.

import { byId, element } from "./dom.js";
import { goTo } from "./form.js";
import { progressInWords } from "./server.js";

const HEADINGS = {
  invalid: "The case needs a change",
  infeasible: "No answer was found for this case",
  timeout: "Stopped at the time limit",
};

// From an edit until its answer, what is shown belongs to an earlier case.
export function showBusy() {
  byId("answer").dataset.state = "busy";
  byId("result").setAttribute("aria-busy", true);
}

export function showProgress(step) {
  const bar = byId("progress").querySelector("progress");
  if (step.total) Object.assign(bar, { max: step.total, value: step.done });
  else bar.removeAttribute("value");
  if (byId("progress").hidden) byId("spoken").textContent = "Working";
  byId("progress-text").textContent = byId("glance").textContent = progressInWords(step);
  byId("progress").hidden = false;
}

export function showAnswer(answer, comparison, onChoose) {
  byId("title").textContent = answer.title;
  document.title = `${answer.title} – phe-opt`;
  byId("decision").innerHTML = answer.decision;
  byId("details").innerHTML = answer.details;
  byId("choices").replaceChildren(...answer.choices.map((choice) => choiceButton(choice, onChoose)));
  showComparison(comparison);
  byId("trouble").hidden = true;
  byId("trouble").replaceChildren();
  finish("ok", answer.headline);
}

export function showComparison(comparison) {
  if (comparison?.html) byId("comparison").innerHTML = comparison.html;
  else byId("comparison").textContent = comparison?.message ?? "";
  byId("comparison").hidden = byId("unpin").hidden = !comparison;
  byId("pin").textContent = comparison ? "Pin this instead" : "Pin to compare";
}

export function showFailure(failure, onRelax) {
  const { status, message, problems = [], relaxations = [] } = failure;
  const heading = HEADINGS[status] ?? "No answer";
  const parts = [element("h3", {}, heading)];
  if (problems.length) parts.push(element("ul", {}, ...problems.map(problemItem)));
  if (message) parts.push(element("p", {}, message));
  parts.push(...relaxations.map((option) => relaxationButton(option, onRelax)));
  if (byId("decision").hasChildNodes()) {
    parts.push(element("p", { className: "aside" }, "The faded answer below is that of an earlier case."));
  }
  byId("trouble").replaceChildren(...parts);
  byId("trouble").hidden = false;
  byId("answer").scrollTop = 0;
  finish(status, heading, problems.length ? `${problems[0].label}: ${problems[0].message}` : message);
}

export function clearAnswer() {
  for (const id of ["decision", "choices", "details", "trouble"]) byId(id).replaceChildren();
  byId("comparison").hidden = byId("trouble").hidden = true;
  byId("title").textContent = "The answer";
}

function finish(state, headline, more) {
  byId("answer").dataset.state = state;
  byId("result").setAttribute("aria-busy", false);
  byId("result").inert = state !== "ok";
  byId("progress").hidden = true;
  byId("glance").textContent = headline;
  byId("glance").classList.toggle("failed", state !== "ok");
  byId("spoken").textContent = more ? `${headline}. ${more}` : headline;
}

function problemItem(problem) {
  const link = element("button", { type: "button", className: "link", onclick: () => goTo(problem) }, problem.label);
  return element("li", {}, ...(problem.label ? [link, " – "] : []), problem.message);
}

function choiceButton(choice, onChoose) {
  const onclick = () => {
    byId("answer").focus(); // the button is about to go
    onChoose(choice);
  };
  return element("button", { type: "button", onclick }, choice.label);
}

function relaxationButton(option, onRelax) {
  const onclick = () => {
    byId("answer").focus(); // the button is about to go
    onRelax(option.settings);
  };
  const changes = option.changes.map((change) => element("strong", {}, change));
  return element("button", { type: "button", className: "relaxation", onclick }, ...changes, ` ${option.outcome}`);
}
