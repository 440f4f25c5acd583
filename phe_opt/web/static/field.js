// One field of the form: its label, its value, its unit and its error.

import { element, withCode } from "./dom.js";

export class Field {
  // onEdit(field) is called when the user changes it.
  constructor(description, groupLabel, onEdit) {
    Object.assign(this, description);
    this.entry = null;
    // What the answer has found for this field, and the unit that its text is in.
    this.workedOut = null;
    this.unitOfText = "";
    // Until the user leaves the field, another unit is meant for the number that was typed.
    this.isJustTyped = false;
    const id = `field-${this.key}`;
    this.control = this.choices.length
      ? element("select", { id, name: this.key })
      : element("input", { id, name: this.key, autocomplete: "off", spellcheck: false, maxLength: 500 });
    this.unit = element("select", { className: "unit", id: `${id}-unit`, hidden: true });
    this.error = element("p", { className: "error", id: `${id}-error`, hidden: true });
    const help = (this.helpNode = element("span", { id: `${id}-help`, hidden: true }, ...withCode(this.help)));
    this.usualHelp = this.help;
    // The eye gets the group from the heading above; a screen reader needs it in the label.
    const group = groupLabel ? `${groupLabel}: ` : "";
    const label = element("label", { htmlFor: id }, element("span", { className: "unseen" }, group), this.label);
    const box = element("div", { className: "box" }, this.control, this.unit);
    this.node = element("div", { className: "field" }, label, box, this.error, help);
    this.unit.setAttribute("aria-label", `Unit of ${group}${this.label}`);
    this.control.setAttribute("aria-describedby", `${this.error.id} ${this.unit.id} ${help.id}`);
    if (this.suggestions.length) box.append(this.makePicker(`Usual values of ${group}${this.label}`, onEdit));

    this.control.addEventListener("input", () => {
      this.isJustTyped = true;
      this.edited(onEdit);
    });
    this.node.addEventListener("focusout", (event) => (this.isJustTyped &&= this.node.contains(event.relatedTarget)));
    this.control.addEventListener("blur", () => this.entry && this.show(this.entry));
    this.unit.addEventListener("input", () => {
      if (this.control.value) return this.edited(onEdit);
      this.unitOfText = this.unit.value;
      this.showPlaceholder();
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
    if (this.isJustTyped) this.unitOfText = this.unit.value;
    this.entry = null;
    this.node.classList.remove("cleared");
    onEdit(this);
  }

  get typed() {
    const convert_to = this.unit.value === this.unitOfText ? "" : this.unit.value;
    return { text: this.control.value, unit: this.unitOfText, convert_to, density: this.workedOut?.density };
  }

  // Half a name is an unknown fluid, and looking that up is slow.
  get isHalfAName() {
    return this.suggestions.length > 0 && !this.suggestions.includes(this.control.value);
  }

  // What the user is typing in is left alone until they leave it.
  update(entry, isForced) {
    this.entry = entry;
    if (isForced) this.isJustTyped = false;
    if (isForced && !entry.text) this.unit.value = entry.unit;
    if (!this.isJustTyped || document.activeElement !== this.control) this.show(entry);
  }

  show(entry) {
    // A chosen unit lasts until the usual one changes, as for steam's pressure.
    const chosen = this.unit.options[0]?.value === entry.units[0] ? this.unit.value : entry.unit;
    setOptions(this.unit, entry.units.map((unit) => [unit, unit]));
    this.unit.value = !entry.states_unit && entry.units.includes(chosen) ? chosen : entry.unit;
    this.unitOfText = this.unit.value;
    this.help = entry.help || this.usualHelp;
    this.helpNode.replaceChildren(...withCode(this.help));
    this.unit.hidden = entry.units.length === 0 || entry.is_locked;
    this.unit.disabled = entry.units.length < 2;
    if (this.choices.length) {
      const others = entry.text && !this.choices.includes(entry.text) ? [entry.text] : [];
      const leftOut = ["", entry.placeholder ? `${entry.placeholder} (default)` : "none"];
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
    const byDefault = this.unit.value === this.entry.unit ? this.entry.placeholder : "";
    this.control.placeholder = this.workedOut?.numerals[this.unit.value] ?? byDefault;
  }

  showWorkedOut(workedOut) {
    this.workedOut = workedOut;
    this.showPlaceholder();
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
