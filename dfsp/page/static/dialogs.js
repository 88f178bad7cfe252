// Forms in dialogs. One stays open, with the reason, for as long as the server refuses it.
import { button, byId, element, tell } from "./dom.js";
import { asSentence } from "./messages.js";
import { state } from "./server.js";

// `submit` gets the fields as text, and the value of the button. Return a function that opens it.
export function formDialog(id, submit) {
  const dialog = byId(id), form = dialog.querySelector("form"), footer = form.querySelector("footer");
  const refusal = element("p", { className: "bad", role: "alert", hidden: true });
  footer.before(refusal);
  footer.prepend(button("Cancel", () => dialog.close()));
  let isBusy = false;
  form.onsubmit = async event => {
    event.preventDefault();
    if (isBusy) return;
    const fields = Object.fromEntries(new FormData(form));
    for (const { name } of form.querySelectorAll("[data-moment]")) fields[name] = fields[name].replace("T", " ");
    isBusy = true;
    try {
      await submit(fields, event.submitter?.value);
      dialog.close();
    } catch (error) {
      tell(refusal, asSentence(error.message));
    } finally {
      isBusy = false;
    }
  };
  return (values = {}) => {
    form.reset();
    for (const input of form.querySelectorAll("[data-moment]")) suitToCalendar(input, values[input.name]);
    for (const [name, value] of Object.entries(values)) {
      const field = form.elements.namedItem(name);
      if (field) field[field.type === "checkbox" ? "checked" : "value"] = value;
    }
    tell(refusal, "");
    dialog.showModal();
  };
}

// A moment is a date where the workbook has a start date, and else a time from the start.
function suitToCalendar(input, value) {
  const { start, unit } = state.data.plant, isNumber = value && !String(value).includes("-");
  input.type = start && !isNumber ? "datetime-local" : "text";
  input.placeholder = `${unit ?? "time"} from the start`;
}
