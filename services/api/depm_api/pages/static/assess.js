import { fetchPage } from "./pages.js";
import { Settings } from "./settings.js";

const form = document.querySelector("#assess");
const settings = new Settings(form);

for (const { dataset } of document.querySelectorAll("[data-fault]")) {
  if (dataset.fault.startsWith("/options")) settings.blame(dataset.fault.slice("/options".length));
  else form.elements[dataset.fault.split("/").slice(1, 3).join("/")]?.setAttribute("aria-invalid", "true");
}

// Tables are uploaded in another tab, so that the form is not lost. On the way back, they join the lists.
addEventListener("focus", async () => {
  const { page } = await fetchPage(`/assess?method=${form.elements.method.value}`);
  for (const fresh of page.querySelectorAll("#tables select")) {
    const select = form.elements[fresh.name];
    const known = new Set([...select.options].map((option) => option.value));
    for (const { text, value } of fresh.options) if (!known.has(value)) select.add(new Option(text, value));
  }
});
