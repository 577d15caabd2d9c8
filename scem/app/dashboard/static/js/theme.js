// Day or night: the device's own setting, until the user chooses.

import { $ } from "./dom.js";

const KEY = "scem-theme";
const isDark = matchMedia("(prefers-color-scheme: dark)");

function apply() {
  const theme = localStorage.getItem(KEY) ?? (isDark.matches ? "night" : "day");
  document.documentElement.dataset.theme = theme;
  $("#theme").textContent = theme === "night" ? "Day" : "Night";
}

$("#theme").onclick = () => {
  localStorage.setItem(KEY, $("#theme").textContent.toLowerCase());
  apply();
};
isDark.onchange = apply;
apply();
