// Each change to the layout sends the file again, and the service's preview takes the place of the last.
import { fetchPage } from "./pages.js";
import { Settings } from "./settings.js";

const form = document.querySelector("#upload");
const settings = new Settings(form);
const [preview, refusal, save, verdict] = ["preview", "refusal", "save", "verdict"].map((id) => document.getElementById(id));
const FLAGS = new Map([["yes", true], ["true", true], ["no", false], ["false", false]]);
let newest, previewed, touched;
let suggested = "";

async function send(address, signal) {
  try {
    return await fetchPage(address, { method: "POST", body: new FormData(form), headers: { "X-CSRF-Token": form.getAttribute("data-csrf") }, signal });
  } catch {
    if (!signal?.aborted) verdict.textContent = "The file could not be sent. If it has changed on disk, choose it again.";
  }
}

const nameOf = (file) => file.name.replace(/\.\w+$/, "").replace(/[^\w.-]+/g, "-").replace(/^[_.-]+/, "").slice(0, 100);
const complaint = ({ response, page }) => page.querySelector("[role=alert]") ?? `The service answered ${response.status}.`;

/** What the user is working on keeps its focus and its place on the screen. */
function replacePreview(fresh) {
  const active = document.activeElement;
  const top = () => document.getElementById(touched)?.getBoundingClientRect().top;
  const [before, open] = [top(), preview.querySelector("#theirs")?.open];
  preview.replaceChildren(...fresh.childNodes);
  preview.querySelector("#theirs")?.toggleAttribute("open", Boolean(open));
  settings.show(active);
  document.getElementById(active.id)?.focus({ preventScroll: true });
  if (scrollY) scrollBy(0, top() - before || 0);
}

async function refresh() {
  const [file] = form.elements.file.files;
  if (!file) return;
  if (form.elements.dataset.value === suggested) form.elements.dataset.value = suggested = nameOf(file);
  newest?.abort();
  newest = new AbortController();
  previewed = settings.text.value;
  save.disabled = true;
  verdict.textContent = "Reading…";
  const answer = await send("/upload/preview", newest.signal);
  if (!answer) return;
  const fresh = answer.page.querySelector("[data-readable]");
  if (fresh) replacePreview(fresh);
  refusal.replaceChildren(fresh ? "" : complaint(answer));
  save.disabled = fresh?.dataset.readable !== "true";
  verdict.textContent = fresh ? preview.querySelector("h3").textContent : "The file cannot be read with these settings";
}

/** The rule that a row of the matches stands for. Null ignores the column. */
function rule(row) {
  const headers = [...row.querySelectorAll("select")].map((select) => select.value).filter(Boolean);
  const extra = row.querySelector("input");
  const said = extra?.value.trim();
  if (headers.length > 1) return { [row.dataset.combine]: headers };
  if (!headers.length || !said) return headers[0] ?? null;
  return { from: headers[0], ...(extra.matches(".unit") ? { unit: said } : codes(said)) };
}

/** From "1=M, 2=F, *=". What is not of that form goes as it is, for the service to refuse. */
function codes(text) {
  const pairs = text.split(",").filter((pair) => pair.trim()).map((pair) => pair.split("=").map((side) => side.trim()));
  if (pairs.some((pair) => pair.length !== 2) || new Map(pairs).size < pairs.length) return { values: text };
  const { "*": otherwise, ...values } = Object.fromEntries(pairs.map(([theirs, ours]) => [theirs, FLAGS.get(ours.toLowerCase()) ?? (ours || null)]));
  return otherwise === undefined ? { values } : { values, otherwise };
}

form.addEventListener("change", ({ target }) => {
  const row = target.closest("[data-column]");
  touched = row?.id ?? target.id;
  if (row) settings.set(["columns", row.dataset.column], rule(row));
  if (!["dataset", "stock"].includes(target.name)) refresh();
});

preview.addEventListener("click", ({ target }) => {
  if (!target.matches("[data-column] button")) return;
  const select = target.closest("[data-column]").querySelector("select");
  select.value = target.value;
  select.dispatchEvent(new Event("change", { bubbles: true }));
});

// A revision is for ever, so Enter in a field only brings the preview up to date.
form.addEventListener("keydown", (event) => {
  if (event.key !== "Enter" || !event.target.matches("input:not([type=file])")) return;
  event.preventDefault();
  event.target.blur();
});

form.addEventListener("submit", async (event) => {
  event.preventDefault();
  if (settings.text.value !== previewed) return refresh();
  save.disabled = true;
  const answer = await send("/upload");
  if (answer?.response.redirected) return location.assign(answer.response.url);
  save.disabled = false;
  if (answer) refusal.replaceChildren(complaint(answer));
  refusal.scrollIntoView({ block: "center" });
});

refresh();
