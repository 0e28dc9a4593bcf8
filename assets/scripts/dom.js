// Small helpers for building the page.

function make(name, properties = {}, ...children) {
  const node = document.createElement(name)
  for (const [key, value] of Object.entries(properties)) {
    if (key.startsWith("on")) node[key] = value
    else node.setAttribute(key, value)
  }
  node.append(...children)
  return node
}

// Replace a region's HTML, which the server has escaped, and keep the keyboard's place in it.
function fill(region, html) {
  const focused = region.getRootNode().activeElement
  const place = region.contains(focused) ? [...region.querySelectorAll(FOCUSABLE)].indexOf(focused) : -1
  region.innerHTML = html
  region.querySelectorAll(FOCUSABLE)[place]?.focus({preventScroll: true})
}

const FOCUSABLE = "a, button, input, select"

function hasFocus(node) {
  return node.getRootNode().activeElement === node
}

// Short enough for a box, and still the same number when it is typed back.
function numberText(value) {
  if (value === null) return ""
  for (const [size, prefix] of [[1e9, "G"], [1e6, "M"]]) {
    if (Math.abs(value) >= size) return `${+(value / size).toPrecision(10)}${prefix}`
  }
  return value !== 0 && Math.abs(value) < 1e-4 ? value.toExponential() : `${+value.toPrecision(8)}`
}
