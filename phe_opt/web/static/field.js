// One field of the form: its label, its value, its unit and its error.

import { element, withCode } from "./dom.js";

export class Field {
  // onEdit(field) is called when the user changes it.
  constructor(description, groupLabel, onEdit) {
    Object.assign(this, description);
    this.entry = null;
    const id = `field-${this.key}`;
    this.control = this.choices.length
      ? element("select", { id, name: this.key })
      : element("input", { id, name: this.key, autocomplete: "off", spellcheck: false, maxLength: 500 });
    this.unit = element("select", { className: "unit", id: `${id}-unit`, hidden: true });
    this.error = element("p", { className: "error", id: `${id}-error`, hidden: true });
    const help = element("span", { id: `${id}-help`, hidden: true }, ...withCode(this.help));
    // The eye gets the group from the heading above; a screen reader needs it in the label.
    const group = groupLabel ? `${groupLabel}: ` : "";
    const label = element("label", { htmlFor: id }, element("span", { className: "unseen" }, group), this.label);
    const box = element("div", { className: "box" }, this.control, this.unit);
    this.node = element("div", { className: "field" }, label, box, this.error, help);
    this.unit.setAttribute("aria-label", `Unit of ${group}${this.label}`);
    this.control.setAttribute("aria-describedby", `${this.error.id} ${this.unit.id} ${help.id}`);
    if (this.suggestions.length) box.append(this.makePicker(`Usual values of ${group}${this.label}`, onEdit));

    this.control.addEventListener("input", () => this.edited(onEdit));
    this.control.addEventListener("blur", () => this.entry && this.show(this.entry));
    this.unit.addEventListener("input", () => {
      if (this.control.value) this.edited(onEdit);
      else this.showPlaceholder();
    });
  }

  // A datalist would show only what resembles the present text, and so hide every fluid but water.
  makePicker(label, onEdit) {
    this.picker = element("select", { className: "picker" });
    this.picker.setAttribute("aria-label", label);
    setOptions(this.picker, this.suggestions.map((value) => [value, value]));
    this.picker.addEventListener("input", () => {
      this.control.value = this.picker.value;
      this.edited(onEdit);
    });
    return this.picker;
  }

  edited(onEdit) {
    this.entry = null;
    onEdit(this);
  }

  get typed() {
    return { text: this.control.value, unit: this.unit.value };
  }

  // Half a name is an unknown fluid, and looking that up is slow.
  get isHalfAName() {
    return this.suggestions.length > 0 && !this.suggestions.includes(this.control.value);
  }

  // What the user is typing in is left alone until they leave it.
  update(entry, isForced) {
    this.entry = entry;
    if (isForced && !entry.text) this.unit.value = entry.unit;
    if (isForced || document.activeElement !== this.control) this.show(entry);
  }

  show(entry) {
    const chosen = this.unit.value;
    setOptions(this.unit, entry.units.map((unit) => [unit, unit]));
    this.unit.value = !entry.states_unit && entry.units.includes(chosen) ? chosen : entry.unit;
    this.unit.hidden = entry.units.length === 0 || entry.is_locked;
    this.unit.disabled = entry.units.length < 2;
    if (this.choices.length) {
      const others = entry.text && !this.choices.includes(entry.text) ? [entry.text] : [];
      const leftOut = ["", entry.placeholder ? `default: ${entry.placeholder}` : "none"];
      setOptions(this.control, [leftOut, ...[...this.choices, ...others].map((choice) => [choice, choice])]);
    }
    if (this.control.value !== entry.text) this.control.value = entry.text;
    this.control.disabled = entry.is_locked;
    if (this.picker) Object.assign(this.picker, { value: entry.text, hidden: entry.is_locked });
    this.showPlaceholder();
  }

  // The default is given in one unit, and would be wrong beside another.
  showPlaceholder() {
    if (!this.entry || this.choices.length) return;
    this.control.placeholder = this.unit.value === this.entry.unit ? this.entry.placeholder : "";
  }

  showErrors(messages, isAtFault) {
    this.error.textContent = messages.join(" ");
    this.error.hidden = messages.length === 0;
    this.control.setAttribute("aria-invalid", isAtFault);
    this.node.classList.toggle("at-fault", isAtFault);
  }

  reveal() {
    this.node.closest("details")?.setAttribute("open", "");
  }
}

// An open list would close if its options were replaced, so they are kept unless they differ.
function setOptions(select, options) {
  const present = [...select.options].map((option) => [option.value, option.textContent]);
  if (JSON.stringify(present) === JSON.stringify(options)) return;
  select.replaceChildren(...options.map(([value, words]) => element("option", { value }, words)));
}
