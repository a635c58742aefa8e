// The Streamlit component that puts one of our elements in a page. views/elements.py hands this
// file to Streamlit as text, so it can import nothing by a relative address.

/** @typedef {HTMLElement & {onvalue?: (value: unknown) => void}} Mounted */

/**
 * @param {object} component
 * @param {HTMLElement} component.parentElement
 * @param {{tag: string, values: unknown}} component.data
 * @param {(name: string, value: unknown) => void} component.setStateValue
 */
export default function mount({ parentElement, data, setStateValue }) {
  void import(new URL("/acvd/static/shell/start.js", location.href).href);
  /** @type {Mounted} */
  const element = parentElement.querySelector(data.tag) ?? parentElement.appendChild(document.createElement(data.tag));
  element.onvalue = (value) => setStateValue("value", value);
  element.dataset.json = JSON.stringify(data.values);
}
