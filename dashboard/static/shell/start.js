// Loaded once, with the page.

import "../experiment/launcher.js";
import "../live/page.js";
import "../rig/checks.js";
import { bar, paintBar } from "./bar.js";
import "./bridge.js";
import { address, h, set } from "./dom.js";
import { follow } from "./feed.js";
import { resume } from "./session.js";

/** Follow whichever theme Streamlit is showing. */
function paintTheme() {
  const app = document.querySelector(".stApp");
  const red = app && getComputedStyle(app).backgroundColor.match(/\d+/)?.[0];
  const dark = red ? Number(red) < 128 : matchMedia("(prefers-color-scheme: dark)").matches;
  set(document.documentElement, "data-theme", dark ? "dark" : "light");
}

for (const sheet of ["shell/page.css", "shell/bar.css", "live/live.css", "experiment/launcher.css"]) {
  document.head.append(h("link", { rel: "stylesheet", href: address(`acvd/static/${sheet}`) }));
}
document.body.prepend(bar);
void resume();
paintTheme();
setInterval(paintTheme, 500);
follow(paintBar);
