// Keeps the Now page fresh. Whenever it cannot, it takes the readings away: old ones would mislead.
const EVERY_MS = 1000;
const PATIENCE_MS = 5000;
const part = (id) => document.getElementById(id);
const served = new Map();

function withhold(headline, detail) {
  served.clear();
  part("headline").textContent = headline;
  part("detail").textContent = detail;
  part("readings").hidden = true;
}

function copyChanges(page) {
  for (const fresh of page.querySelectorAll("[data-live]")) {
    // Parts that are left alone keep a screen reader's place.
    if (served.get(fresh.id) === fresh.innerHTML) continue;
    served.set(fresh.id, fresh.innerHTML);
    part(fresh.id).replaceChildren(...fresh.childNodes);
  }
  part("readings").hidden = false;
  const preview = document.querySelector(".preview");
  if (preview?.complete) preview.src = `${preview.src.split("?")[0]}?${Date.now()}`;
}

async function refresh() {
  try {
    const response = await fetch(location.pathname, { signal: AbortSignal.timeout(PATIENCE_MS) });
    if (response.redirected) return location.assign(response.url);
    if (!response.ok) throw new Error(response.statusText);
    copyChanges(new DOMParser().parseFromString(await response.text(), "text/html"));
  } catch {
    withhold("No connection", "This page cannot reach the device. It keeps trying.");
  }
}

async function keepFresh() {
  if (!document.hidden) await refresh();
  setTimeout(keepFresh, EVERY_MS);
}

// A phone that wakes up must not show the stage of hours ago, not even for a moment.
document.addEventListener("visibilitychange", () => withhold("One moment", "Asking the device."));
setTimeout(keepFresh, EVERY_MS);
