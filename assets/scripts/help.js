export function render({model, el, view}) {
  const helps = new Map(model.helps instanceof Map ? model.helps : Object.entries(model.helps))
  el.textContent = "Point at a control to read what it does."
  function explain(event) {
    const names = event.composedPath().flatMap((node) => [...(node.classList ?? [])])
    const help = helps.get(names.find((name) => helps.has(name)))
    if (help && help !== el.textContent) el.textContent = help
  }
  // Focus events stop at a shadow root when the focus stays inside it, but key events do not.
  const page = view.parent.parent.el
  for (const type of ["pointermove", "focusin", "keyup"]) page.addEventListener(type, explain)
}
