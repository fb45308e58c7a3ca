// What this tab keeps over a reload. A browser may refuse the room; the page works without it.

export function recall(name) {
  try {
    return sessionStorage.getItem(`pinchworks.${name}`);
  } catch {
    return null;
  }
}

/** Null forgets. So does a failure, so that nothing older than this comes back. */
export function keep(name, text) {
  try {
    sessionStorage.removeItem(`pinchworks.${name}`);
    if (text !== null) sessionStorage.setItem(`pinchworks.${name}`, text);
  } catch {
    // Full, or turned off.
  }
}
