// One job: a request that carries its files, and a stream of events in answer. Aborting it cancels the job.

export const NO_SERVER = "The server does not answer. Start it again with: synth serve";

/** Calls `heard` with each event. Resolves to "" at the end, to the error, or to null if it was cancelled. */
export async function runJob({ task, options, files = [] }, signal, heard) {
  const body = new FormData();
  body.append("job", JSON.stringify({ task, options, files: files.map((file) => file.name) }));
  for (const file of files) {
    if (!(await file.slice(0, 1).arrayBuffer().catch(() => null))) {
      return `${file.name} is a folder, or has changed since it was chosen; choose the file again`;
    }
    body.append("file", file, "upload");
  }
  const events = eventsOf(body, signal);
  let error = "";
  for (;;) {
    const { value: event } = await events.next().catch(() => ({}));
    if (signal.aborted) return null;
    if (!event) return error || NO_SERVER;
    if (event.end) return error;
    if (event.error) error ||= event.error;
    else heard(event);
  }
}

async function* eventsOf(body, signal) {
  const response = await fetch("jobs", { method: "POST", body, signal });
  if (!response.ok) return yield { error: await response.text() };
  const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
  let begun = "";
  for (let piece; !(piece = await reader.read()).done; ) {
    const lines = piece.value.split("\n");
    lines[0] = begun + lines[0];
    begun = lines.pop();
    yield* lines.map((line) => JSON.parse(line));
  }
}
