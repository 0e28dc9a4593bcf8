// The tab's own storage, which outlives a reload. A browser may refuse it, or have no room left.

const STORAGE_PREFIX = "sparsebeam-"
const refusedKeys = new Set()

function storedTexts() {
  try {
    const ours = Object.entries(sessionStorage).filter(([key]) => key.startsWith(STORAGE_PREFIX))
    return Object.fromEntries(ours.map(([key, text]) => [key.slice(STORAGE_PREFIX.length), text]))
  } catch {
    return {}
  }
}

// A null text removes its key. An old text goes first, so that it cannot pass for a refused one.
function store(key, text) {
  refusedKeys.delete(key)
  try {
    sessionStorage.removeItem(STORAGE_PREFIX + key)
    if (text !== null) sessionStorage.setItem(STORAGE_PREFIX + key, text)
  } catch {
    if (text !== null) refusedKeys.add(key)
  }
}
