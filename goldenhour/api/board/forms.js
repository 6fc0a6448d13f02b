"use strict";
// Forms, and the reading of what is typed into them.

const field = (label, name, attributes = {}) => h("label", {}, label, h("input", { name, autocomplete: "off", ...attributes }));
const countField = (label, name, attributes = {}) => field(label, name, { type: "number", min: 0, inputmode: "numeric", ...attributes });
const tick = (label, name, checked = false) => h("label", {}, h("input", { type: "checkbox", name, checked }), ` ${label}`);
const choice = (label, name, options) => h("label", {}, label, h("select", { name },
  options.map((option) => h("option", { value: [option].flat()[0] }, [option].flat().at(-1)))));

// `onSubmit` gets the fields that are filled in, and the form. What it throws is shown in the form.
function form(title, fields, action, onSubmit) {
  const problem = h("div", { role: "alert" }), submit = h("button", { type: "submit" }, action);
  const submitted = async (event) => {
    event.preventDefault();
    const given = [...new FormData(element)].filter(([, value]) => value !== "");
    const typed = ([name, value]) => [name, { number: +value, checkbox: true }[element.elements[name].type] ?? value];
    try {
      fill(problem);
      submit.disabled = true;
      await onSubmit(Object.fromEntries(given.map(typed)), element);
    } catch (error) {
      fill(problem, error.message.split("\n").map((line) => warning(line)));
    } finally {
      submit.disabled = false;
    }
  };
  // In a list of choices Enter would open the list, where in every other field it sends.
  const pressed = (event) => {
    if (event.key !== "Enter" || !event.target.matches("select")) return;
    event.preventDefault();
    submit.click();
  };
  const element = h("form", { "aria-label": title, onsubmit: submitted, onkeydown: pressed }, h("div.fields", {}, fields), submit, problem);
  return element;
}

function positionFrom(text, geographic) {
  const numbers = text.split(/[,; ]+/).filter(Boolean).map(Number);
  if (numbers.length !== 2 || numbers.some(Number.isNaN)) {
    throw new Error(`Write the position as ${geographic ? "latitude, longitude" : "x, y"}, or click the map.`);
  }
  return geographic ? { lat: numbers[0], lon: numbers[1] } : { x: numbers[0], y: numbers[1] };
}

const hospitalFields = () => [
  countField("Free beds now", "beds"), countField("Treatment bays", "bays", { min: 1 }),
  choice("Status", "status", [["", "unchanged"], "open", "full", "closed"]),
];
