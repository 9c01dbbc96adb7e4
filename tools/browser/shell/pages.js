// How the pages reach the app in the one file: as static/home.js, but through the worker.
const answered = (body, fields, options) =>
  Object.defineProperties(new Response(body, options), Object.fromEntries(Object.entries(fields).map(([name, value]) => [name, { value }])));
let opening = 0;

const home = {
  address: () => (location.hash.startsWith("#/") ? location.hash.slice(1) : "/"),
  rename: (address) => history.replaceState(null, "", `#${address}`),
  go(address) {
    if (address !== this.address()) history.pushState(null, "", `#${address}`);
    openPage();
  },
  replace(address) {
    this.rename(address);
    openPage();
  },

  async fetch(address, { method = "GET", body, headers } = {}) {
    if ((engine.progress || restarting) && address.startsWith("/pulse")) return Response.json({ busy: true, ...engine.progress });
    if (engine.progress && address.endsWith("/cancel")) {
      await restart("Cancelled. Nothing was written, and earlier results are as they were.");
      return answered("", { url: "/results", redirected: true });
    }
    await restarting;
    await study.follow().catch((fault) => fault.name === "AbortError" || study.show(`The folder cannot be read. ${why(fault)}`));
    const sent = new Response(body);
    const kind = body ? { "Content-Type": sent.headers.get("Content-Type") } : {};
    const reply = await engine.call("request", method, address, { ...headers, ...kind }, new Uint8Array(await sent.arrayBuffer()));
    if (method === "POST" && address !== "/what-if") await study.collect();
    const { url, redirected, waiting, status } = reply;
    return answered(status === 204 ? null : reply.body, { url, redirected, waiting }, { status, headers: reply.headers });
  },
};

// A new worker has no study until it is given one, so requests wait for that.
let restarting = null;
const restart = (message) => (restarting = startAgain(message).finally(() => (restarting = null)));

async function startAgain(message) {
  $("#starting").hidden = false;
  await engine.start();
  await engine.call("put", study.files);
  if (message) await engine.call("say", message);
  $("#starting").hidden = true;
}

async function work() {
  engine.progress = { stage: "Starting", done: 0 };
  try {
    await engine.call("work");
    await study.collect();
    engine.progress = null;
  } catch (fault) {
    if (fault.name === "AbortError") return;
    console.error(fault);
    await restart("That task was too large for a browser, and nothing was written. Use fewer Groups, years or runs, or the installed popgrp.");
    home.replace("/results");
  }
}

async function openPage() {
  const mine = ++opening;
  if (engine.progress) study.show("That page will open when the task ends. To stop the task instead, choose Cancel.");
  const wasBusy = !!engine.progress;
  const response = await home.fetch(home.address()).catch(() => null);
  const page = response && parsed(await response.text());
  if (!page || mine !== opening) return;
  if (wasBusy && !study.unsaved.size) study.show();
  home.rename(response.url);
  document.title = page.title;
  $("#page").replaceChildren(...page.body.childNodes);
  scrollTo(0, 0);
  $("main").focus({ preventScroll: true });
  if (response.waiting) work();
  dispatchEvent(new Event("page"));
}

on("click", "#page a[href]", async (link, event) => {
  event.preventDefault();
  const address = link.getAttribute("href");
  if (address.startsWith("#")) {
    const part = document.getElementById(address.slice(1));
    part.scrollIntoView();
    return Object.assign(part, { tabIndex: -1 }).focus({ preventScroll: true });
  }
  if (!link.hasAttribute("download")) return home.go(address);
  const response = await home.fetch(address);
  if (!response.ok) return study.show($("#refusal", parsed(await response.text())).textContent);
  const said = response.headers.get("Content-Disposition");
  const name = said.match(/filename\*=UTF-8''(.*)/)?.[1];
  download(await response.blob(), name ? decodeURIComponent(name) : said.match(/filename="?([^";]*)/)[1]);
});

addEventListener("popstate", openPage);
addEventListener("DOMContentLoaded", async () => {
  try {
    await restart();
  } catch (fault) {
    console.error(fault);
    $("#starting").hidden = true;
    return study.show("popgrp could not start in this browser. Use a recent Edge, Chrome or Firefox, and check that your organisation allows WebAssembly.");
  }
  $("#choose").hidden = !window.showDirectoryPicker;
  $("#shell .bar").hidden = false;
  study.show();
  home.replace("/");
});
