// Gets what a worker needs, once, so that another can be started with no network.

/** The URL of each file of the build. A page that was opened as a file cannot fetch its neighbours. */
async function locator() {
  if (location.protocol !== "file:") return (name) => name;
  await new Promise((resolve, reject) => {
    const onerror = () => reject(new Error("embedded.js is not beside this page"));
    const script = { src: "embedded.js", onload: resolve, onerror };
    document.head.append(Object.assign(document.createElement("script"), script));
  });
  return (name) => globalThis.embeddedFiles[name];
}

async function get(locate, name) {
  const response = await fetch(locate(name));
  if (!response.ok) throw new Error(`the server answered ${response.status} for ${name}`);
  return response;
}

/** `onProgress` hears what fraction has come. */
export async function download(onProgress) {
  const locate = await locator();
  const total = Object.values(ARCHIVE_SIZES).reduce((sum, size) => sum + size);
  let received = 0;
  async function unpack(name) {
    const counter = new TransformStream({
      transform(chunk, next) {
        onProgress((received += chunk.length) / total);
        next.enqueue(chunk);
      },
    });
    const { body } = await get(locate, name);
    const unpacked = body.pipeThrough(counter).pipeThrough(new DecompressionStream("gzip"));
    return [name, await new Response(unpacked).blob()];
  }
  async function workerUrl() {
    // A browser starts no worker from a blob in a page that is a file.
    if (location.protocol === "file:") return locate("worker.js");
    const code = await (await get(locate, "worker.js")).text();
    return URL.createObjectURL(new Blob([code], { type: "text/javascript" }));
  }
  const [url, ...archives] = await Promise.all([
    workerUrl(),
    ...Object.keys(ARCHIVE_SIZES).map(unpack),
  ]);
  return { workerUrl: url, archives: Object.fromEntries(archives) };
}
