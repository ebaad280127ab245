/** The chunks that the writer put after the viewer: zlib streams in Base64. */

function open(name: string): Response {
  const encoded = document.getElementById(`chunk-${name}`)?.textContent;
  if (!encoded) throw new Error(`the chunk "${name}" is missing`);
  const text = atob(encoded);
  const packed = new Uint8Array(text.length);
  for (let at = 0; at < text.length; at++) packed[at] = text.charCodeAt(at);
  return new Response(new Response(packed).body?.pipeThrough(new DecompressionStream("deflate")));
}

export function readBytes(name: string): Promise<ArrayBuffer> {
  return open(name).arrayBuffer();
}

export function readJson<Content>(name: string): Promise<Content> {
  return open(name).json();
}

/** Reads `name-0`, `name-1` and so on, and keeps those that were used last. */
export function series<Content>(name: string, kept = 32): (number: number) => Promise<Content> {
  const recent = new Map<number, Promise<Content>>();
  return (number) => {
    const content = recent.get(number) ?? readJson<Content>(`${name}-${number}`);
    recent.delete(number);
    recent.set(number, content);
    if (recent.size > kept) recent.delete([...recent.keys()][0]);
    return content;
  };
}

/** Passes on a result only if no later one has been asked for in the meantime. */
export function latestOnly<Result>(use: (result: Result) => void) {
  let latest: unknown;
  return async (pending: Result | Promise<Result>) => {
    latest = pending;
    const result = await pending;
    if (latest === pending) use(result);
  };
}
