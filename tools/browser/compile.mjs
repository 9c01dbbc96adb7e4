// Compiles Python with the Python that will run it, since a browser would take seconds to.
// node compile.mjs WORK, where WORK holds Pyodide in package/ and the sources in site/ and stdlib/.
import { pathToFileURL } from "node:url";

const [work] = process.argv.slice(2);
const { loadPyodide } = await import(pathToFileURL(`${work}/package/pyodide.mjs`));
const python = await loadPyodide();
python.mountNodeFS("/work", work);
python.runPython(`
import compileall

# Others' docstrings and assertions only take room. Ours stay, so that both homes run the same code.
for folder, level in (("stdlib", 2), ("site", 2), ("site/popgrp", 0)):
    options = {"quiet": 1, "legacy": True, "force": True, "stripdir": "/work", "optimize": level}
    assert compileall.compile_dir(f"/work/{folder}", **options)
`);
