// The form and the case text beside it. The fields are built once, so an update never takes the focus.

import { byId, element, withCode } from "./dom.js";
import { DutyTable } from "./duties.js";
import { Field } from "./field.js";

const SIDES = ["hot", "cold"];
// What a rating or a check is about comes first.
const ABOVE_THE_SIDES = { rate: { pack: "The pack" }, check: { quote: "The vendor's quote" } };
const HINT = "The answer follows as you type. A blank field takes its default, or shows in grey what was worked out.";
const fields = new Map();
const folds = new Map();
let groups = {};
let dutyTable = null;
// Each grid above the folds, and the groups whose fields it takes.
let grids = [];
let mode = "design";

export function buildForm(description, onEdit, onDutiesChange) {
  groups = description.groups;
  const makeField = (each, groupLabel) => {
    const field = new Field(each, groupLabel, onEdit);
    field.node.addEventListener("focusin", () => showHelp(field));
    field.node.addEventListener("focusout", () => showHelp(null));
    fields.set(field.key, field);
    return field;
  };
  for (const each of description.fields) makeField(each, groups[each.group]);
  dutyTable = new DutyTable(description.duty_fields, makeField, onDutiesChange);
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

const isOfADuty = (field) => field.key.startsWith("duty.");

// Which keys are common depends on the mode.
export function arrangeForm(newMode) {
  mode = newMode;
  grids = [];
  const grid = (takes, className = "grid") => {
    grids.push({ node: element("div", { className }), takes });
    return grids.at(-1).node;
  };
  const block = (title, className, takes) => element("div", { className }, element("h2", {}, title), grid(takes));
  const above = Object.entries(ABOVE_THE_SIDES[mode] ?? {});
  const placed = ["", ...above.map(([group]) => group), ...SIDES];
  byId("common").replaceChildren(
    grid((group) => group === "", "grid top"),
    ...above.map(([wanted, title]) => block(title, "", (group) => group === wanted)),
    element("div", { className: "sides" }, ...SIDES.map((side) => block(groups[side], side, (group) => group === side))),
    block("The exchanger", mode === "design" ? "thirds" : "", (group) => !placed.includes(group)),
  );
  byId("add-duty").hidden = mode === "check";
  placeFields([]);
}

// Moving a field would take the focus from it, so each is moved only if it must be, and never the one in use.
function placeFields(inSight) {
  const lastIn = new Map();
  for (const field of [...fields.values()].filter((each) => !isOfADuty(each))) {
    const isCommon = field.common_in.includes(mode) || inSight.includes(field.key);
    const wanted = isCommon ? grids.find((grid) => grid.takes(field.group)).node : folds.get(field.group).grid;
    if (field.node.parentNode !== wanted && !field.node.contains(document.activeElement)) {
      if (lastIn.has(wanted)) lastIn.get(wanted).after(field.node);
      else wanted.prepend(field.node);
    }
    lastIn.set(field.node.parentNode, field.node);
  }
  for (const fold of folds.values()) fold.node.hidden = !fold.grid.hasChildNodes();
}

// isForced: the case came from elsewhere, so even a field that has the focus must follow.
export function showCase({ text, entries, duties, in_sight, cleared }, isForced) {
  showText(text);
  lockForm(false);
  placeFields(in_sight);
  if (dutyTable.update(duties, isForced)) {
    for (const field of fields.values()) if (isOfADuty(field) && !dutyTable.fields.includes(field)) fields.delete(field.key);
  }
  for (const field of fields.values()) {
    if (entries[field.key]) field.update(entries[field.key], isForced);
    if (isForced || field.key in cleared) field.node.classList.toggle("cleared", field.key in cleared);
  }
  for (const fold of folds.values()) {
    const stated = [...fields.values()].filter((field) => fold.grid.contains(field.node) && entries[field.key].text);
    fold.count.textContent = stated.length ? `${stated.length} set` : "";
  }
}

export function showWorkedOut(workedOut) {
  for (const field of fields.values()) field.showWorkedOut(workedOut[field.key]);
}

export function showText(text) {
  if (byId("text").value !== text) byId("text").value = text;
}

// The form cannot show a text that cannot be read.
export function lockForm(isLocked) {
  byId("common").disabled = byId("duties").disabled = byId("folds").disabled = isLocked;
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
