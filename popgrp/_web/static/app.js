// Keeps a page up with the folder, and sends its forms without losing what was typed.
// Each page that opens is announced by a "page" event, and is reached only through `home`.
const $ = (selector, within = document) => within.querySelector(selector);
const every = (selector, within = document) => [...within.querySelectorAll(selector)];
const parsed = (text) => new DOMParser().parseFromString(text, "text/html");
const announce = (words) => ($("#news").textContent = words);
const element = (name, fields) => Object.assign(document.createElement(name), fields);
const notice = (textContent) => element("p", { className: "notice", textContent });

function on(type, selector, handle) {
  document.addEventListener(type, (event) => {
    const target = event.target.closest?.(selector);
    if (target) handle(target, event);
  });
}

function download(content, name) {
  const href = URL.createObjectURL(content);
  element("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60000);
}

// What was last served for each part that is kept up to date. A new page has a new map.
let served;

function renew(part, fresh) {
  if (served.get(part.id) === fresh.innerHTML) return;
  served.set(part.id, fresh.innerHTML);
  const ticked = every(":checked[id]", part).map((box) => box.id);
  const focused = part.contains(document.activeElement) && document.activeElement.id;
  const chosen = part.value;
  part.innerHTML = fresh.innerHTML;
  for (const box of every("[type=checkbox]", part)) box.checked = ticked.includes(box.id);
  if (part.options) part.value = [...part.options].some((o) => o.value === chosen) ? chosen : "";
  if (focused) document.getElementById(focused)?.focus({ preventScroll: true });
  if (fresh.dataset.news) announce(fresh.dataset.news);
}

async function refresh(mine) {
  const response = await home.fetch(home.address(), { headers: { "X-Refresh": "yes" } });
  const page = parsed(await response.text());
  if (mine !== served) return;
  const ended = $("[data-running]") && !$("[data-running]", page);
  const parts = every("[data-live]").map((part) => [part, page.getElementById(part.id)]);
  if (ended || parts.some(([, fresh]) => !fresh)) home.replace(response.url);
  else for (const [part, fresh] of parts) renew(part, fresh);
}

async function watch(mine, last = {}) {
  if (mine !== served) return;
  let pulse = last;
  try {
    const wanted = $("#scenarios") ? "?list&results" : $("#jobs") ? "?results" : "";
    pulse = await (await home.fetch(`/pulse${wanted}`)).json();
    if (mine !== served) return;
    if ($("#progress") && pulse.stage) {
      $("#stage").textContent = pulse.stage;
      if (pulse.done) $("#progress").value = pulse.done;
      else $("#progress").removeAttribute("value");
    }
    if (pulse.version !== last.version && served.size) await refresh(mine);
    if (pulse.saves !== last.saves) dispatchEvent(new CustomEvent("saved", { detail: pulse.saves }));
    $("#stopped").hidden = true;
  } catch {
    pulse = {};
    if (mine === served) $("#stopped").hidden = false;
  }
  setTimeout(watch, pulse.busy ? 200 : 1500, mine, pulse);
}

addEventListener("page", () => {
  served = new Map(every("[data-live]").map((part) => [part.id, part.innerHTML]));
  watch(served);
});

function refuse(form, words) {
  const place = $("[data-refusal]", form) ?? $("[data-refusal]") ?? $("main").appendChild(element("div"));
  place.replaceChildren(words);
  place.tabIndex = -1;
  place.focus();
}

async function send(form, body, address = form.getAttribute("action") ?? home.address()) {
  if (form.ariaBusy) return;
  form.ariaBusy = "true";
  for (const place of every("[data-refusal]")) place.replaceChildren();
  try {
    const response = await home.fetch(address, { method: "POST", body, headers: { "X-Refresh": "yes" } });
    if (!response.ok) {
      const words = $("#refusal", parsed(await response.text()));
      refuse(form, words ?? notice("That could not be done. Reload the page and try again."));
    } else if (response.redirected) home.go(response.url);
  } catch {
    $("#stopped").hidden = false;
  }
  form.ariaBusy = null;
}

addEventListener("submit", (event) => {
  if (event.defaultPrevented) return;
  event.preventDefault();
  const { target: form, submitter } = event;
  const fields = new FormData(form, submitter);
  if (form.method === "get") home.go(`${form.getAttribute("action")}?${new URLSearchParams(fields)}`);
  else send(form, fields, submitter?.getAttribute("formaction") ?? undefined);
});

on("change", "#all", (all) => {
  for (const box of every("#scenarios [type=checkbox]")) box.checked = all.checked;
});

on("change", "#files", async (files) => {
  const size = [...files.files].reduce((sum, file) => sum + file.size, 0);
  const [most, adding] = [Number(files.dataset.most), $("#adding")];
  const body = files.files.length && new FormData(files.form);
  files.value = "";
  if (size > most) refuse(files.form, notice(`Add no more than ${most / 2 ** 20} MB at once.`));
  else if (body) {
    adding.hidden = false;
    await send(files.form, body, files.dataset.to);
    adding.hidden = true;
  }
});

// Stops, apostrophes and accents are typed in many ways, so they do not count.
const searchable = (text) =>
  text.normalize("NFD").toLowerCase().replace(/&/g, "and").replace(/\bsaint\b/g, "st").replace(/[^a-z0-9]/g, "");
const matching = () => {
  const wanted = searchable($("#find").value);
  return every("#areas label").filter((area) => (area.dataset.key ??= searchable(area.textContent)).includes(wanted));
};

// Those that are ticked stay in sight, so that none is used unawares.
on("input", "#find", () => {
  const found = new Set(matching());
  for (const area of every("#areas label")) area.hidden = !area.control.checked && !found.has(area);
  $("#found").textContent = found.size ? `Areas found: ${found.size}.` : "No area in these files has that name.";
});
on("keydown", "#find", (_, event) => event.key === "Enter" && event.preventDefault());
on("click", "#tick-listed", () => {
  const boxes = matching().map((area) => area.control);
  const wanted = boxes.some((box) => !box.checked);
  for (const box of boxes) box.checked = wanted;
});
