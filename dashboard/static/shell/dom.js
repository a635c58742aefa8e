// Building the page. Text only ever goes in as text nodes, so nothing from a rig becomes markup.

/** @param {string} path */
export const address = (path) => new URL(`../../../${path}`, import.meta.url);

/**
 * @typedef {keyof HTMLElementTagNameMap} Tag
 * @typedef {string | number | boolean | URL | null | undefined} Value Null and false remove an attribute.
 * @typedef {Node | string | false | null | undefined} Child All but nodes and text are left out.
 * @typedef {"alt" | "autocomplete" | "disabled" | "hidden" | "href" | "maxlength" | "placeholder" | "rel"
 *   | "required" | "role" | "selected" | "src" | "tabindex" | "title" | "type" | "value"
 *   | `aria-${string}` | `data-${string}`} Attribute
 * @typedef {{onclick?: (event: MouseEvent) => void, onchange?: () => void,
 *   onsubmit?: (event: SubmitEvent) => void}} Handlers
 */

/**
 * @template Selector
 * @typedef {Selector extends `${infer Name extends Tag}.${string}` ? HTMLElementTagNameMap[Name]
 *   : Selector extends Tag ? HTMLElementTagNameMap[Selector] : never} ElementOf
 */

/**
 * h("div.card.wide", {title: "…", onclick}, ...children)
 * @template {Tag | `${Tag}.${string}`} Selector
 * @param {Selector} selector
 * @param {Partial<Record<Attribute, Value>> & Handlers} [options]
 * @param {Child[]} children
 */
export function h(selector, { onclick, onchange, onsubmit, ...attributes } = {}, ...children) {
  const [tag, ...classes] = selector.split(".");
  const element = document.createElement(tag);
  element.classList.add(...classes);
  if (onclick) element.addEventListener("click", onclick);
  if (onchange) element.addEventListener("change", onchange);
  if (onsubmit) element.addEventListener("submit", onsubmit);
  for (const [name, value] of Object.entries(attributes)) set(element, /** @type {Attribute} */ (name), value);
  element.append(...present(children));
  return /** @type {ElementOf<Selector>} */ (element);
}

/** @param {Child[]} children */
const present = (children) => children.flatMap((child) => (child ? [child] : []));

// These two write only a change, which spares the browser a layout.

/**
 * @param {Element} element
 * @param {string} text
 */
export function setText(element, text) {
  if (element.textContent !== text) element.textContent = text;
}

/**
 * @param {Element} element
 * @param {Attribute} name
 * @param {Value} value
 */
export function set(element, name, value) {
  const text = value === true ? "" : String(value);
  if (value == null || value === false) element.removeAttribute(name);
  else if (element.getAttribute(name) !== text) element.setAttribute(name, text);
}

/** @type {WeakMap<Element, string>} */
const shown = new WeakMap();

/**
 * Rebuild the children only when `data` has changed, so that a button outlives its click.
 * @param {Element} element
 * @param {unknown} data
 * @param {() => Child[]} build
 */
export function rebuild(element, data, build) {
  const key = JSON.stringify(data);
  if (shown.get(element) === key) return;
  shown.set(element, key);
  element.replaceChildren(...present(build()));
}

/** @param {string} text */
export const capital = (text) => text.charAt(0).toUpperCase() + text.slice(1);

/** @param {number} seconds */
export function minutes(seconds) {
  const whole = Math.max(0, Math.floor(seconds));
  return `${Math.floor(whole / 60)}:${String(whole % 60).padStart(2, "0")}`;
}
