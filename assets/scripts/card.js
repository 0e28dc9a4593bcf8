// A plot's card: its caption, its figure, and buttons to enlarge and save it.

// Panel 1.11 can miss that a card has changed its size while its grid has not.
function keepLaidOut(canvas, model, view) {
  const size = () => `${canvas.clientWidth} × ${canvas.clientHeight}`
  let laidOutAt = null
  function catchUp() {
    if (canvas.clientWidth > 0 && size() !== laidOutAt) view.invalidate_layout()
  }
  const observer = new ResizeObserver(() => requestAnimationFrame(catchUp))
  observer.observe(canvas)
  model.on("after_layout", () => laidOutAt = size())
  model.on("remove", () => observer.disconnect())
}

export function render({model, el, view}) {
  el.innerHTML = `<figure><figcaption></figcaption><div class="canvas"></div><div class="buttons">
    <button data-suffix="svg" aria-label="Save this plot as SVG">SVG</button>
    <button data-suffix="pdf" aria-label="Save this plot as PDF">PDF</button>
    <button class="enlarge" aria-label="Enlarge this plot" title="Enlarge" aria-pressed="false">⤢</button></div></figure>`
  const [caption, canvas] = el.firstChild.children
  const enlarge = el.querySelector(".enlarge")
  caption.append(model.get_child("caption"))
  canvas.append(model.get_child("plot"))
  followPointer(canvas, () => view.owner.find_one(model.plot), model.send_msg)
  keepLaidOut(canvas, model, view)

  function setEnlarged(isEnlarged) {
    view.el.toggleAttribute("data-enlarged", isEnlarged)
    enlarge.setAttribute("aria-pressed", isEnlarged)
  }
  enlarge.onclick = () => setEnlarged(!view.el.hasAttribute("data-enlarged"))
  el.onkeydown = ({key}) => key === "Escape" && setEnlarged(false)
  for (const button of el.querySelectorAll("[data-suffix]")) {
    button.onclick = () => model.send_msg({do: "save", suffix: button.dataset.suffix})
  }
}
