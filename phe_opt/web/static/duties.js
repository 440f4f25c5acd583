// Several duties as a table of fields: a row for each key, and a column for each duty.

import { byId, element } from "./dom.js";

export class DutyTable {
  // makeField(description, groupLabel) gives a cell's field. onChange takes the changes of a button.
  constructor(descriptions, makeField, onChange) {
    Object.assign(this, { descriptions, makeField, onChange, count: 0, rows: [], fields: [] });
    byId("add-duty").onclick = () => onChange({ adds_a_duty: true });
  }

  // While the user types, a row that has become empty stays. Returns whether the table was built again.
  update({ count, rows }, isForced) {
    const isSame = count === this.count && rows.every((row) => this.rows.includes(row));
    if (isSame && (!isForced || rows.length === this.rows.length)) return false;
    Object.assign(this, { count, rows, fields: [] });
    const numbers = Array.from({ length: count }, (_, place) => place + 1);
    const head = element("tr", {}, element("td"), ...numbers.map((number) => this.heading(number)));
    const shown = this.descriptions.filter((each) => rows.includes(each.key));
    byId("duty-table").replaceChildren(head, ...shown.map((each) => this.row(each, numbers)));
    byId("duty-table").hidden = byId("duties-title").hidden = count === 0;
    return true;
  }

  heading(number) {
    const onclick = () => {
      byId("add-duty").focus(); // the button is about to go
      this.onChange({ removes_duty: number });
    };
    const remove = element("button", { type: "button", className: "quiet", hidden: this.count < 2, onclick }, "Remove");
    remove.setAttribute("aria-label", `Remove duty ${number}`);
    return element("th", { scope: "col" }, `Duty ${number} `, remove);
  }

  row(description, numbers) {
    const cells = numbers.map((number) => {
      const field = this.makeField({ ...description, key: `duty.${number}.${description.key}` }, `Duty ${number}`);
      this.fields.push(field);
      return element("td", {}, field.node);
    });
    return element("tr", { className: description.group }, element("th", { scope: "row" }, description.label), ...cells);
  }
}
