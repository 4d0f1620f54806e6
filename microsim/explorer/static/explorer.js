// The model's controls. Shiny's own sliders round their starting value and cannot tell a visitor's move from an
// update, so these keep the list of what was moved. The server checks whatever is sent.
"use strict";

const moved = new Map();
const hidden = new Set();
const byId = (id) => document.getElementById(id);
const controls = new Map([...document.querySelectorAll(".control")].map((each) => [each.dataset.name, each]));
let positions = {};

function send() {
  Shiny.setInputValue("values", Object.fromEntries(moved));
  Shiny.setInputValue("hidden", [...hidden]);
}

function place(control, position) {
  const select = control.querySelector("select");
  const value = Number(position.value.toPrecision(6));
  if (!select) {
    control.querySelectorAll("input").forEach((input) => (input.value = value));
    return;
  }
  select.querySelector("option:disabled")?.remove();
  if (position.choice === null) {
    const own = new Option(`As in the model (${value})`, "", true, true);
    own.disabled = true;
    select.prepend(own);
  } else {
    select.value = position.choice;
  }
}

function show() {
  for (const [name, control] of controls) {
    control.classList.toggle("moved", moved.has(name));
    if (!moved.has(name) && Object.hasOwn(positions, name)) place(control, positions[name]);
  }
  byId("reset_all").hidden = !moved.size;
}

function changed() {
  const unticked = [...byId("changes").querySelectorAll("input:not(:checked)")].map((box) => box.value);
  const rows = [...moved].map(([name, value]) => {
    const box = Object.assign(document.createElement("input"), { type: "checkbox", value: name });
    box.checked = !unticked.includes(name);
    const row = document.createElement("label");
    row.append(box, `${controls.get(name).querySelector("label").textContent}: ${value ?? ""}`);
    return row;
  });
  byId("changes").replaceChildren(...rows);
  show();
  send();
}

for (const [name, control] of controls) {
  control.addEventListener("input", ({ target }) => {
    const number = Number.isFinite(target.valueAsNumber) ? target.valueAsNumber : null;
    moved.set(name, target.matches("select") ? target.value : number);
    for (const input of control.querySelectorAll("input")) if (input !== target) input.value = target.value;
    changed();
  });
  control.querySelector(".reset").addEventListener("click", () => {
    moved.delete(name);
    changed();
  });
}

byId("reset_all").addEventListener("click", () => {
  moved.clear();
  changed();
});

byId("strategies").addEventListener("change", ({ target }) => {
  target.checked ? hidden.delete(target.value) : hidden.add(target.value);
  send();
});

byId("strategies").addEventListener("click", ({ target }) => {
  if (!target.matches(".remove")) return;
  hidden.delete(target.value);
  Shiny.setInputValue("remove", target.value, { priority: "event" });
  send();
});

byId("add").addEventListener("click", () => {
  const ticked = [...byId("changes").querySelectorAll("input:checked")];
  const values = Object.fromEntries(ticked.map((box) => [box.value, moved.get(box.value)]));
  const addition = { name: byId("new_name").value, original: byId("original").value, values };
  Shiny.setInputValue("addition", addition, { priority: "event" });
});

Shiny.addCustomMessageHandler("added", ({ parameters }) => {
  parameters.forEach((name) => moved.delete(name));
  byId("new_name").value = "";
  byId("add").closest("details").open = false;
  changed();
});

Shiny.addCustomMessageHandler("positions", (latest) => {
  positions = { ...positions, ...latest };
  show();
});

$(document).on("shiny:connected", send);
$(document).on("shiny:disconnected", () => {
  const message = Object.assign(document.createElement("div"), { className: "problem", role: "alert" });
  message.textContent = "The connection to the explorer is lost, so nothing here will update. Reload the page.";
  byId("status").replaceChildren(message);
});
