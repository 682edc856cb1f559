// A Python with simplc in it. The first message brings the archives, and each later one is a job.

import { loadPyodide } from "pyodide";
import createPyodideModule from "pyodide/pyodide.asm.mjs";
import { info } from "pyodide/pyodide-lock.json";

const HOME = "/simplc";

async function start(archives) {
  // Pyodide fetches its parts by URL. These are all that it gets, so it cannot reach a network.
  const parts = {
    "part:/pyodide.asm.wasm": archives["python.wasm.bin"],
    "part:/python_stdlib.zip": archives["library.zip.bin"],
  };
  const headers = { "Content-Type": "application/wasm" };
  globalThis.fetch = async (url) => new Response(parts[url], { headers });
  const pyodide = await loadPyodide({
    indexURL: "part:/",
    lockFileContents: { info, packages: {} },
    createPyodideModule,
    env: { PYTHONPATH: HOME },
    fsInit: (fs) => fs.mkdir(HOME),
  });
  pyodide.unpackArchive(await archives["simplc.zip.bin"].arrayBuffer(), "zip", {
    extractDir: HOME,
  });
  const { answer } = pyodide.pyimport("bridge");
  const write = (stream, text) => postMessage({ type: "output", stream, text });
  const gc = pyodide.pyimport("gc");
  gc.freeze();
  return (job) => {
    const json = answer(JSON.stringify(job), write);
    gc.collect(); // freeing a deep tree can overflow the stack, and must not do so in a later job
    return { answer: JSON.parse(json), memory: pyodide._module.HEAP8.length };
  };
}

// Pyodide only logs some failures, such as a lack of memory for its module, and then waits for ever.
console.warn = (reason) => reason instanceof Error && fail(reason);

function fail(error) {
  postMessage({ type: "failed", reason: String(error) });
}

let perform;
onmessage = async ({ data }) => {
  try {
    if (perform) return postMessage({ type: "answer", ...perform(data) });
    perform = await start(data);
    postMessage({ type: "ready" });
  } catch (error) {
    fail(error);
  }
};
