// A view's inputs, kept in the tab's own storage so that a reload loses none.

const LARGEST = 1.5e6; // bytes of one file; the storage holds about 5 MB of text

const contents = new WeakMap(); // of each File, in base64; null if it is not read yet, or too large
const latest = new Map();

/** `state` is plain data, and may hold Files. */
export function remember(view, state) {
  latest.set(view, state);
  for (const withContents of [true, false]) {
    const plain = (_, value) => {
      if (!(value instanceof File)) return value;
      return { fileName: value.name, lastModified: value.lastModified, base64: withContents ? contentOf(value) : null };
    };
    try {
      return sessionStorage.setItem(view, JSON.stringify(state, plain));
    } catch {
      // The storage is full, or turned off.
    }
  }
}

/** The `state` that was remembered, if any. A file that could not be kept is "" in it, and is named in `lost`. */
export function recall(view) {
  const lost = new Set();
  const revived = (_, value) => {
    if (value?.fileName === undefined) return value;
    if (value.base64 === null) lost.add(value.fileName);
    if (value.base64 === null) return "";
    const file = new File([bytesOf(value.base64)], value.fileName, { lastModified: value.lastModified });
    contents.set(file, value.base64);
    return file;
  };
  try {
    return { state: JSON.parse(sessionStorage.getItem(view), revived), lost };
  } catch {
    return { state: null, lost };
  }
}

export function bytesOf(base64) {
  const text = atob(base64);
  return new Uint8Array(text.length).map((_, index) => text.charCodeAt(index));
}

function contentOf(file) {
  if (!contents.has(file)) {
    contents.set(file, null);
    const reader = new FileReader();
    reader.onload = () => {
      contents.set(file, reader.result.split(",")[1] ?? "");
      for (const [view, state] of latest) remember(view, state);
    };
    if (file.size <= LARGEST) reader.readAsDataURL(file);
  }
  return contents.get(file);
}
