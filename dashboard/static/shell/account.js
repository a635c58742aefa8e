// The bar's login button, and the panel under it. It is not modal: Stop stays within reach.

import { commandButton, send } from "./commands.js";
import { h, rebuild, setText, set } from "./dom.js";
import { feed } from "./feed.js";
import { logIn, logOut, operator } from "./session.js";

const panel = h("div.panel", { hidden: true });
const button = h("button.account", { onclick: () => showPanel(Boolean(panel.hidden)) });

export const account = h("div.account-holder", {}, button, panel);

/** @param {boolean} open */
export function showPanel(open) {
  panel.hidden = !open;
  set(button, "aria-expanded", String(open));
  panel.querySelector("input")?.focus();
}

addEventListener("keydown", ({ key }) => key === "Escape" && showPanel(false));
addEventListener("pointerdown", ({ target }) => (target instanceof Node && account.contains(target)) || showPanel(false));

function loginForm() {
  const name = h("input", { required: true, maxlength: 60, autocomplete: "username" });
  const secret = h("input", { required: true, type: "password", autocomplete: "current-password" });
  const submit = h("button.primary", {}, "Log in");
  const problem = h("p.problem", { role: "alert" });
  /** @param {SubmitEvent} event */
  async function onsubmit(event) {
    event.preventDefault();
    submit.disabled = true;
    setText(problem, "");
    const refusal = await logIn({ name: name.value, secret: secret.value });
    [submit.disabled, secret.value] = [false, ""];
    setText(problem, refusal ?? "");
    showPanel(Boolean(refusal));
  }
  const hint = h("p.quiet", {}, "The service generates the secret at its first start, and says where it is kept.");
  const fields = [h("label", {}, "Your name", name), h("label", {}, "Secret", secret)];
  return [h("form", { onsubmit }, ...fields, problem, submit, hint)];
}

/**
 * @param {string} me
 * @param {string | null | undefined} holder
 */
function controlMenu(me, holder) {
  const takeOver = () => send("take", { force: true }, "Take over");
  const leave = async () => {
    if (holder === me) await send("release");
    logOut();
    showPanel(false);
  };
  return [
    h("p", {}, holder === me ? "You have control." : `${holder ?? "Nobody"} has control.`),
    holder === me && commandButton("Release control", "release"),
    !holder && commandButton("Take control", "take"),
    holder && holder !== me && h("button", { onclick: takeOver }, `Take over from ${holder}`),
    h("button", { onclick: leave }, "Log out"),
  ];
}

export function paintAccount() {
  const [me, holder] = [operator()?.name, feed.state?.operator];
  setText(button, me ? `${me} · ${holder === me ? "in control" : "operator"}` : "Viewer · log in");
  rebuild(panel, me ? [me, holder] : null, () => (me ? controlMenu(me, holder) : loginForm()));
}
