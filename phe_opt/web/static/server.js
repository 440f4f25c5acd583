// Requests to the server. Each gives a reply with a status, also when the server is gone.

const TAB = crypto.randomUUID();
const GONE = { status: "error", message: "The server does not answer. Start it again with phe-opt serve." };
let turn = 0;

function posting(content, signal) {
  const headers = { "Content-Type": "application/json" };
  // Half of a character can be pasted, and is no valid JSON.
  const whole = (_, value) => (typeof value === "string" ? (value.toWellFormed?.() ?? value) : value);
  return { method: "POST", headers, body: JSON.stringify(content, whole), signal };
}

async function replyOf(response) {
  if (response.headers.get("Content-Type")?.includes("json")) return response.json();
  const message = response.status === 413 ? "This is too large for the page." : `The server refused: ${response.statusText}.`;
  return { status: "error", message };
}

const ask = (path, options) => fetch(path, options).then(replyOf).catch(() => GONE);

export const get = (path) => ask(path);
export const post = (path, content) => ask(path, posting(content));
export const upload = (path, file) => ask(path, { method: "POST", body: file });

// Run a job. Its progress and then its last event come as lines of JSON.
export async function run(job, onProgress, signal) {
  try {
    const response = await fetch("/answer", posting({ job, tab: TAB, turn: ++turn }, signal));
    if (!response.ok) return await replyOf(response);
    let last = GONE;
    for await (const line of linesOf(response)) {
      const event = JSON.parse(line);
      if (event.status === "working") onProgress(event);
      else last = event;
    }
    return last;
  } catch {
    return signal.aborted ? { status: "superseded" } : GONE;
  }
}

async function* linesOf(response) {
  const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
  let unfinished = "";
  for (let read = await reader.read(); !read.done; read = await reader.read()) {
    const lines = (unfinished + read.value).split("\n");
    unfinished = lines.pop();
    yield* lines;
  }
}

export function progressInWords({ doing = "Working", done, total, seconds }) {
  return `${doing}${total ? `, ${done} of ${total}` : ""}…${seconds >= 1 ? ` ${Math.floor(seconds)} s` : ""}`;
}
