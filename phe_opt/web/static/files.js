// Opening and downloading, and the line under the header that tells how they went.

import { byId, element } from "./dom.js";
import { progressInWords, run, upload } from "./server.js";

const LARGEST_FILE = 2 * 2 ** 20;
const ENDINGS = { report: ".html", sheet: ".xlsx", drawing: ".dxf" };
let download = null;

export function tell(text, isFailure = false) {
  byId("notice").hidden = !text;
  byId("notice").classList.toggle("failed", isFailure);
  byId("notice-text").textContent = text;
  byId("notice-progress").textContent = "";
  byId("dismiss").textContent = "Dismiss";
}

export function dismiss() {
  download?.abort();
  tell("");
}

function reasonOf(failure) {
  return (failure.problems ?? []).map((problem) => problem.message).join(" ") || failure.message;
}

// The file's text and mode, or null after telling why not.
export async function openFile(file) {
  const tooLarge = { status: "invalid", problems: [{ message: "is too large to be a case." }] };
  const reply = file.size > LARGEST_FILE ? tooLarge : await upload("/open", file);
  if (reply.status === "ok") {
    tell(reply.notes.join(" "));
    return reply;
  }
  tell(reply.problems ? `${file.name} ${reasonOf(reply)}` : reasonOf(reply), true);
  return null;
}

export function save(content, title, ending) {
  const name = title.replace(/[^\p{L}\p{N}]+/gu, "-").replace(/^-|-$/g, "").slice(0, 60) || "case";
  const href = URL.createObjectURL(new Blob([content], { type: "application/octet-stream" }));
  element("a", { href, download: name + ending }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

export async function downloadMade(job, title) {
  download?.abort();
  const own = (download = new AbortController());
  tell(`Making the ${job.want}.`);
  byId("dismiss").textContent = "Cancel";
  const reply = await run(job, (step) => (byId("notice-progress").textContent = progressInWords(step)), own.signal);
  if (own.signal.aborted) return;
  if (reply.status !== "ok") return tell(`There is no ${job.want}. ${reasonOf(reply)}`, true);
  tell("");
  save(Uint8Array.from(atob(reply.base64), (letter) => letter.charCodeAt(0)), title, ENDINGS[job.want]);
}
