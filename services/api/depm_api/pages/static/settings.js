// Keeps a form's controls in step with the JSON that it posts. A control edits the one place that its data-path names.

const LISTS = ["numbers", "number-or-numbers", "marks"];

const isObject = (value) => value !== null && typeof value === "object" && !Array.isArray(value);
const pathOf = (control) => JSON.parse(control.dataset.path);
const same = (one, other) => JSON.stringify(one) === JSON.stringify(other);
const at = (value, path) => path.reduce((part, key) => (isObject(part) && Object.hasOwn(part, key) ? part[key] : undefined), value);
const ticks = (control) => [...control.querySelectorAll("input")];

function parsed(text, otherwise) {
  try {
    return JSON.parse(text);
  } catch {
    return otherwise;
  }
}

// What is not plainly a number, such as 0,5, stays text, which the service refuses by name.
const numeric = (text) => (/^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i.test(text) && isFinite(text) ? Number(text) : text);

/** A control's value; undefined if it is blank. */
function read(control) {
  const kind = control.dataset.kind;
  if (kind === "ticks") {
    const ticked = ticks(control).filter((tick) => tick.checked);
    return ticked.length ? ticked.map((tick) => JSON.parse(tick.value)) : undefined;
  }
  const text = control.value.trim();
  if (!text) return undefined;
  if (kind === "text") return text.startsWith("[") ? parsed(text, text) : text;
  if (kind === "number") return numeric(text);
  if (!LISTS.includes(kind) || text.startsWith("[")) return parsed(text, text);
  const items = text.split(/,?\s+/).map(numeric);
  if (kind === "marks") return items;
  return items.length > 1 || (kind === "numbers" && typeof items[0] === "number") ? items : items[0];
}

function show(control, value) {
  const kind = control.dataset.kind;
  if (kind === "ticks") {
    for (const tick of ticks(control)) tick.checked = Array.isArray(value) && value.includes(JSON.parse(tick.value));
  } else if (kind === "variants") {
    showVariant(control, value);
  } else if (kind === "choice") {
    control.value = [...control.options].find((option) => same(parsed(option.value), value ?? undefined))?.value ?? "?";
  } else if (LISTS.includes(kind) && Array.isArray(value) && same(read({ dataset: { kind }, value: value.join(" ") }), value)) {
    control.value = value.join(" ");
  } else {
    control.value = typeof value === "string" ? value : value == null ? "" : JSON.stringify(value);
  }
}

function showVariant(select, value) {
  const marks = (variant) => Object.entries(JSON.parse(variant.dataset.variant));
  const variants = [...select.closest(".variants").querySelectorAll(":scope > [data-variant]")];
  const fitting = variants.filter((each) => isObject(value) && marks(each).every(([key, mark]) => value[key] === mark));
  const [chosen] = fitting.sort((one, other) => marks(other).length - marks(one).length);
  select.value = chosen?.dataset.variant ?? "";
  for (const variant of variants) variant.hidden = variant !== chosen;
}

/** Indented, but with each list of plain values on one line. */
function pretty(value, indent = "") {
  if (!isObject(value) || !Object.keys(value).length) return JSON.stringify(value);
  const lines = Object.entries(value).map(([key, inner]) => `${indent}  ${JSON.stringify(key)}: ${pretty(inner, `${indent}  `)}`);
  return `{\n${lines.join(",\n")}\n${indent}}`;
}

function reveal(element) {
  for (let part = element.closest("details"); part; part = part.parentElement.closest("details")) part.open = true;
}

export class Settings {
  constructor(form) {
    this.form = form;
    this.text = form.querySelector("[data-settings]");
    form.addEventListener("input", ({ target }) => {
      const control = target.closest("[data-path]");
      if (control) this.set(pathOf(control), read(control), control);
      if (target === this.text) this.show();
    });
    form.addEventListener("change", async ({ target }) => {
      if (!target.matches("[data-fills]") || !target.files.length) return;
      const control = target.closest(".json").querySelector("textarea");
      control.value = await target.files[0].text();
      control.dispatchEvent(new Event("input", { bubbles: true }));
    });
    // A browser that comes back to the page may put back what was typed, after this has run.
    addEventListener("pageshow", () => this.show());
    this.show();
    for (const control of this.controls()) if (at(this.value, pathOf(control)) != null) reveal(control);
    // The text is rewritten only if that loses nothing, such as a key that comes twice.
    const bare = (text) => text.replace(/\s|\.0\b/g, "");
    if (this.value && bare(pretty(this.value)) === bare(this.text.value)) this.text.value = pretty(this.value);
  }

  /** Undefined while the text is not a JSON object. */
  get value() {
    const value = parsed(this.text.value.trim() || "{}");
    return isObject(value) ? value : undefined;
  }

  controls() {
    return [...this.form.querySelectorAll("[data-path]")];
  }

  set(path, value, source) {
    const settings = this.value;
    if (!settings) return;
    const chain = [settings];
    for (const key of path.slice(0, -1)) {
      if (!isObject(at(chain.at(-1), [key]))) chain.at(-1)[key] = {};
      chain.push(chain.at(-1)[key]);
    }
    if (value === undefined) delete chain.at(-1)[path.at(-1)];
    else chain.at(-1)[path.at(-1)] = value;
    // A group that is left empty goes too, but a chosen variant stays.
    const variants = this.controls().filter((control) => control.dataset.kind === "variants");
    for (let depth = path.length - 1; depth > 0 && !Object.keys(chain[depth]).length; depth--) {
      if (variants.some((control) => same(pathOf(control), path.slice(0, depth)))) break;
      delete chain[depth - 1][path[depth - 1]];
    }
    this.text.value = pretty(settings);
    this.show(source?.dataset.kind === "variants" ? undefined : source);
  }

  /** Brings every control up to date, but the one that is being typed in. */
  show(except) {
    const settings = this.value;
    const notice = this.form.querySelector("[data-not-json]");
    notice.hidden = Boolean(settings);
    if (!settings) reveal(notice);
    for (const control of this.controls()) {
      control.disabled = !settings;
      if (settings && control !== except) show(control, at(settings, pathOf(control)));
    }
  }

  /** Marks the control that is nearest to a JSON pointer into the settings. */
  blame(pointer) {
    const steps = pointer.split("/").slice(1);
    const above = (control) => !control.closest("[data-variant][hidden]") && pathOf(control).every((key, depth) => key === steps[depth]);
    const control = this.controls().findLast(above) ?? this.text;
    control.setAttribute("aria-invalid", "true");
    reveal(control);
  }
}
