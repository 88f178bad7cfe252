// Building elements. A string always becomes text, so nothing that a user wrote can become markup.
export const byId = id => document.getElementById(id);

export function element(tag, properties = {}, ...children) {
  return fill(Object.assign(document.createElement(tag), properties), ...children);
}

// Children may be nested lists. Those that are `false` or missing are left out.
export function fill(parent, ...children) {
  parent.replaceChildren(...children.flat(Infinity).filter(child => child || child === 0));
  return parent;
}

export const button = (text, onclick, className = "") => element("button", { type: "button", className, onclick }, text);
export const hint = text => element("p", { className: "hint" }, text);
export const card = (title, ...children) => element("div", { className: "card" }, element("h2", {}, title), children);
export const tableRow = (cells, tag = "td") => element("tr", {}, cells.map(cell => element(tag, {}, cell)));
export const counted = (count, thing) => `${count.toLocaleString("en")} ${thing}${count === 1 ? "" : "s"}`;
export const capitalised = text => text[0].toUpperCase() + text.slice(1);

export function sentences(lines) {
  return element("ul", { className: "sentences" }, lines.map(line => element("li", {}, line)));
}

export function removable(text, remove, label = "Remove") {
  return element("li", {}, element("span", {}, text), button(label, remove, "link"));
}

// Each choice is a value and its text. What was chosen stays so, if it is still there.
export function offer(select, choices, chosen = select.value) {
  fill(select, choices.map(([value, text]) => new Option(text, value, false, value === chosen)));
}

// Show some text in an element, or hide it if there is none.
export function tell(target, text) {
  target.hidden = !text;
  target.textContent = text || "";
}
