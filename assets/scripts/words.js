export function render({model, el}) {
  const show = () => (el.innerHTML = model.markup)
  model.on("markup", show)
  show()
}
