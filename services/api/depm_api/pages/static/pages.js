// What every page shares. Each part does nothing on a page that lacks its element.

/** The answer to a request, with its HTML parsed. */
export async function fetchPage(address, options) {
  const response = await fetch(address, options);
  return { response, page: new DOMParser().parseFromString(await response.text(), "text/html") };
}

// A sign-in link keeps its token after the #, which browsers send to no server and so to no log.
function useLink() {
  const token = new URLSearchParams(location.hash.slice(1)).get("link");
  if (!token) return;
  history.replaceState(null, "", location.pathname + location.search);
  const form = document.querySelector("#sign-in");
  if (!form) return;
  form.elements.link.value = token;
  form.submit();
}

// The report is a document of its own. It takes its full height here, without the heading that the page has too.
function fitReport(frame) {
  const fit = () => {
    const report = frame.contentDocument;
    if (report?.URL === "about:blank" || (report && report.readyState !== "complete")) return;
    if (!report) {
      document.querySelector("#drawing .soft").textContent = "The report could not be drawn. Open it under Files to see why.";
      frame.hidden = true;
      return;
    }
    document.querySelector("#drawing").hidden = true;
    report.querySelector("header").hidden = true;
    report.body.style.cssText = "padding: 0; max-width: none";
    const resize = () => (frame.style.height = `${report.documentElement.offsetHeight + 2}px`);
    new ResizeObserver(resize).observe(report.documentElement);
  };
  frame.addEventListener("load", fit);
  fit();
}

async function watchJob(progress) {
  while (true) {
    await new Promise((resolve) => setTimeout(resolve, 700));
    const answer = await fetchPage(location.href).catch(() => null);
    if (!answer || answer.response.status >= 500) {
      progress.textContent = "The service does not answer. The job is not lost; trying again…";
      continue;
    }
    const now = answer.page.querySelector("#progress");
    if (!now) return location.replace(answer.response.url);
    progress.replaceChildren(...now.childNodes);
  }
}

useLink();
addEventListener("hashchange", useLink);
document.querySelectorAll("#report").forEach(fitReport);
document.querySelectorAll("#progress").forEach(watchJob);
for (const form of document.querySelectorAll("[data-submit-on-change]")) {
  form.addEventListener("change", () => form.submit());
}
