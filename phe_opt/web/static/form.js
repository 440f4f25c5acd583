// The form and the case text beside it. The fields are built once, so an update never takes the focus.

import { byId, element, withCode } from "./dom.js";
import { Field } from "./field.js";

const SIDES = ["hot", "cold"];
// What a rating or a check is about comes first.
const ABOVE_THE_SIDES = { pack: "The pack", quote: "The vendor's quote" };
const HINT = "The answer follows as you type. A blank field takes its default, or is worked out.";
const fields = new Map();
const folds = new Map();
let groups = {};

export function buildForm(description, onEdit) {
  groups = description.groups;
  for (const each of description.fields) {
    const field = new Field(each, groups[each.group], onEdit);
    field.node.addEventListener("focusin", () => showHelp(field));
    field.node.addEventListener("focusout", () => showHelp(null));
    fields.set(field.key, field);
  }
  for (const [group, label] of Object.entries(groups)) {
    const count = element("span", { className: "count" });
    const grid = element("div", { className: "grid" });
    const node = element("details", {}, element("summary", {}, label, count), grid);
    folds.set(group, { node, grid, count });
    byId("folds").append(node);
  }
  showHelp(null);
}

function showHelp(field) {
  const words = field ? [element("code", { className: "key" }, field.key), " ", ...withCode(field.help)] : [HINT];
  byId("help").replaceChildren(...words);
  byId("help").classList.toggle("idle", !field);
}

// Which keys are common depends on the mode.
export function arrangeForm(mode) {
  const all = [...fields.values()];
  const common = all.filter((field) => field.common_in.includes(mode));
  const nodes = (isWanted) => common.filter((field) => isWanted(field.group)).map((field) => field.node);
  const block = (title, className, content) =>
    element("div", { className }, element("h2", {}, title), element("div", { className: "grid" }, ...content));
  const above = mode === "design" ? {} : ABOVE_THE_SIDES;
  const own = Object.entries(above)
    .map(([wanted, title]) => block(title, "", nodes((group) => group === wanted)))
    .filter((node) => node.querySelector(".field"));
  const placed = ["", ...Object.keys(above), ...SIDES];
  const sides = SIDES.map((side) => block(groups[side], side, nodes((group) => group === side)));
  byId("common").replaceChildren(
    element("div", { className: "grid top" }, ...nodes((group) => group === "")),
    ...own,
    element("div", { className: "sides" }, ...sides),
    block("The exchanger", mode === "design" ? "thirds" : "", nodes((group) => !placed.includes(group))),
  );
  for (const [group, fold] of folds) {
    const rare = all.filter((field) => field.group === group && !common.includes(field));
    fold.grid.replaceChildren(...rare.map((field) => field.node));
    fold.node.hidden = rare.length === 0;
  }
}

// isForced: the case came from elsewhere, so even a field that has the focus must follow.
export function showCase(text, entries, isForced) {
  showText(text);
  lockForm(false);
  for (const field of fields.values()) field.update(entries[field.key], isForced);
  for (const fold of folds.values()) {
    const stated = [...fields.values()].filter((field) => fold.grid.contains(field.node) && entries[field.key].text);
    fold.count.textContent = stated.length ? `${stated.length} set` : "";
  }
}

export function showText(text) {
  if (byId("text").value !== text) byId("text").value = text;
}

// The form cannot show a text that cannot be read.
export function lockForm(isLocked) {
  byId("common").disabled = byId("folds").disabled = isLocked;
}

// A problem stands beside the first of its fields, or else above the case text.
export function showProblems(problems) {
  for (const field of fields.values()) {
    const own = problems.filter((problem) => fieldOf(problem) === field);
    const isAtFault = problems.some((problem) => problem.keys.includes(field.key));
    field.showErrors(own.map((problem) => problem.message), isAtFault);
    if (own.length) field.reveal();
  }
  const ofTheText = problems.filter((problem) => !fieldOf(problem));
  byId("text-error").textContent = ofTheText.map((problem) => `${problem.label}: ${problem.message}`).join("\n");
  byId("text-error").hidden = ofTheText.length === 0;
  byId("text").setAttribute("aria-invalid", ofTheText.length > 0);
  if (ofTheText.length) byId("text-fold").open = true;
}

function fieldOf(problem) {
  return problem.keys.map((key) => fields.get(key)).find((field) => field && !field.control.disabled);
}

export function goTo(problem) {
  const field = fieldOf(problem);
  field?.reveal();
  byId("text-fold").open ||= !field;
  (field?.control ?? byId("text")).focus();
  field?.control.select?.();
}
