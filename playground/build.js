// Builds the page into dist/. Python's part is done in Pyodide, so this needs only Node.

import fs from "node:fs/promises";
import path from "node:path";
import { fileURLToPath } from "node:url";
import { gzipSync } from "node:zlib";
import esbuild from "esbuild";
import { loadPyodide, version as pyodideVersion } from "pyodide";

process.chdir(path.dirname(fileURLToPath(import.meta.url)));

async function packPython() {
  const pyodide = await loadPyodide({ env: { PYTHONDONTWRITEBYTECODE: "1" } });
  pyodide.mountNodeFS("/repository", path.resolve(".."));
  pyodide.runPython("import sys; sys.path[:0] = ['/repository', '/repository/playground']");
  const packing = pyodide.pyimport("packing");
  return {
    catalogue: JSON.parse(packing.catalogue()),
    simplc: packing.package().toJs(),
    library: packing.standard_library().toJs(),
  };
}

/** Returns the code, and the folders of the npm packages that are in it. */
async function bundle(entry, options) {
  const { outputFiles, metafile } = await esbuild.build({
    entryPoints: [entry],
    absWorkingDir: process.cwd(),
    bundle: true,
    minify: true,
    write: false,
    metafile: true,
    target: "es2022",
    ...options,
  });
  const folders = Object.keys(metafile.inputs).map(
    (input) => input.match(/^node_modules\/(@[^/]+\/)?[^/]+/)?.[0],
  );
  return { code: outputFiles[0].contents, packages: new Set(folders.filter(Boolean).sort()) };
}

async function licences(packages) {
  const read = (file) => fs.readFile(file, "utf8");
  const ofPyodide = ["pyodide", "MPL-2.0", "Python", "libraries"]; // its package has none
  const texts = await Promise.all(ofPyodide.map((name) => read(`licences/${name}.txt`)));
  texts[0] = texts[0].replaceAll("{version}", pyodideVersion);
  for (const folder of packages) {
    const { name, version } = JSON.parse(await read(`${folder}/package.json`));
    const file = (await fs.readdir(folder)).find((each) => /^licen[cs]e/i.test(each));
    if (!file) throw new Error(`${name} has no licence file`);
    texts.push(`${name} ${version}\n\n${await read(`${folder}/${file}`)}`);
  }
  return texts.join(`\n${"=".repeat(80)}\n\n`);
}

/** A page that is opened as a file may load scripts and nothing else, so this holds the rest. */
function asScript(files) {
  const urls = Object.entries(files).map(([name, content]) => {
    const type = name.endsWith(".js") ? "text/javascript" : "application/octet-stream";
    return [name, `data:${type};base64,${Buffer.from(content).toString("base64")}`];
  });
  return `globalThis.embeddedFiles = ${JSON.stringify(Object.fromEntries(urls))};\n`;
}

const python = await packPython();
// Compressed here, since a host may not. One that saw `.gz` might unpack them on the way.
const archives = {
  "python.wasm.bin": gzipSync(await fs.readFile("node_modules/pyodide/pyodide.asm.wasm")),
  "library.zip.bin": gzipSync(python.library),
  "simplc.zip.bin": gzipSync(python.simplc),
};
const sizes = Object.fromEntries(
  Object.entries(archives).map(([name, each]) => [name, each.length]),
);

const worker = await bundle("page/worker.js", { format: "esm", external: ["node:*", "ws"] });
const app = await bundle("page/main.js", {
  format: "iife",
  define: { CATALOGUE: JSON.stringify(python.catalogue), ARCHIVE_SIZES: JSON.stringify(sizes) },
});
const fetched = { ...archives, "worker.js": worker.code };
const files = {
  ...fetched,
  "embedded.js": asScript(fetched),
  "app.js": app.code,
  "index.html": await fs.readFile("page/index.html"),
  "style.css": await fs.readFile("page/style.css"),
  "icon.svg": await fs.readFile("page/icon.svg"),
  "licences.txt": await licences(app.packages),
};

await fs.rm("dist", { recursive: true, force: true });
await fs.mkdir("dist");
for (const [name, content] of Object.entries(files)) await fs.writeFile(`dist/${name}`, content);
console.log(`Built. Open ${path.resolve("dist/index.html")}, or put its folder on a static host.`);
