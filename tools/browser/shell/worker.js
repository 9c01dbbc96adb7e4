// Runs Python away from the page. Each message names an action, and gets one reply.
const HOME = "/popgrp/";
let python;
let app;

async function unpacked(base64) {
  let bytes = Uint8Array.fromBase64?.(base64);
  if (!bytes) {
    const text = atob(base64);
    bytes = new Uint8Array(text.length);
    for (let at = 0; at < text.length; at++) bytes[at] = text.charCodeAt(at);
  }
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"));
  const pack = new Uint8Array(await new Response(stream).arrayBuffer());
  // A line of JSON lists the names and lengths of the files that follow it.
  let at = pack.indexOf(10) + 1;
  const index = JSON.parse(new TextDecoder().decode(pack.subarray(0, at)));
  return new Map(index.map(([name, length]) => [name, pack.subarray(at, (at += length))]));
}

const imported = (code) => import(`data:text/javascript,${encodeURIComponent(new TextDecoder().decode(code))}`);

async function start(runtime, packages) {
  const [core, site] = [await unpacked(runtime), unpacked(packages)];
  // Pyodide fetches its own files, so they are answered from the page. Nothing else can be.
  self.fetch = async (address) => {
    const name = String(address).split("/").pop();
    const headers = { "Content-Type": name.endsWith(".wasm") ? "application/wasm" : "text/plain" };
    return new Response(core.get(name), { status: core.has(name) ? 200 : 404, headers });
  };
  const { loadPyodide } = await imported(core.get("pyodide.mjs"));
  python = await loadPyodide({
    indexURL: "file:///runtime/",
    lockFileContents: new TextDecoder().decode(core.get("pyodide-lock.json")),
    createPyodideModule: (await imported(core.get("pyodide.asm.mjs"))).default,
    env: { PYTHONDONTWRITEBYTECODE: "1" },
  });
  for (const [name, content] of await site) {
    python.FS.mkdirTree((HOME + name).replace(/\/[^/]*$/, ""));
    python.FS.writeFile(HOME + name, content, { canOwn: true });
  }
  let told = 0;
  const progress = (stage, done) => {
    if (performance.now() - told < 100 && done) return;
    told = performance.now();
    postMessage({ progress: { stage, done } });
  };
  python.runPython(`import sys; sys.path.append("${HOME}")`);
  app = python.runPython("from popgrp._web.browser import BrowserApp; BrowserApp")("/study", progress);
}

function call(action, values) {
  const given = values.map((value) => python.toPy(value));
  const result = app[action](...given);
  const plain = result?.toJs ? result.toJs({ dict_converter: Object.fromEntries }) : result;
  for (const proxy of [...given, result]) proxy?.destroy?.();
  return plain;
}

let queue = Promise.resolve();
onmessage = ({ data: { number, action, values } }) => {
  queue = queue.then(async () => {
    try {
      postMessage({ number, result: action === "start" ? await start(...values) : call(action, values) });
    } catch (fault) {
      postMessage({ number, fault: String(fault?.message ?? fault) });
    }
  });
};
