// Building the page. Text only ever goes in as text nodes, so nothing from a rig becomes markup.

export const address = (path) => new URL(`../../../${path}`, import.meta.url);

/** h("div.card.wide", {title: "…", onclick}, ...children) */
export function h(selector, attributes = {}, ...children) {
  const [tag, ...classes] = selector.split(".");
  const element = document.createElement(tag);
  element.classList.add(...classes);
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) element.addEventListener(name.slice(2), value);
    else set(element, name, value);
  }
  element.append(...children.filter((child) => child != null && child !== false));
  return element;
}

// These two write only a change, which spares the browser a layout.
export function setText(element, text) {
  if (element.textContent !== text) element.textContent = text;
}

export function set(element, name, value) {
  if (value == null || value === false) element.removeAttribute(name);
  else if (element.getAttribute(name) !== (value === true ? "" : String(value))) {
    element.setAttribute(name, value === true ? "" : value);
  }
}

const shown = new WeakMap();

/** Rebuild the children only when `data` has changed, so that a button outlives its click. */
export function rebuild(element, data, build) {
  const key = JSON.stringify(data);
  if (shown.get(element) === key) return;
  shown.set(element, key);
  element.replaceChildren(...build().filter(Boolean));
}

export const capital = (text) => text.charAt(0).toUpperCase() + text.slice(1);

export function minutes(seconds) {
  const whole = Math.max(0, Math.floor(seconds));
  return `${Math.floor(whole / 60)}:${String(whole % 60).padStart(2, "0")}`;
}
