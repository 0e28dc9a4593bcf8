// A plot's card: its caption, its figure, and a menu to enlarge and save it.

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
  el.innerHTML = `<figure><figcaption></figcaption><div class="canvas"></div>
    <details><summary role="button" aria-label="This plot's menu"></summary><div class="choices">
      <button class="enlarge">Enlarge</button>
      <button class="unzoom">Reset the zoom</button>
      <button data-suffix="svg">Save as SVG</button>
      <button data-suffix="pdf">Save as PDF</button>
    </div></details></figure>`
  const [caption, canvas, menu] = el.firstChild.children
  const enlarge = el.querySelector(".enlarge")
  const figureView = () => view.owner.find_one(model.plot)
  caption.append(model.get_child("caption"))
  canvas.append(model.get_child("plot"))
  followPointer(canvas, figureView, model.send_msg)
  keepLaidOut(canvas, model, view)

  function setEnlarged(isEnlarged) {
    view.el.toggleAttribute("data-enlarged", isEnlarged)
    enlarge.textContent = isEnlarged ? "Shrink" : "Enlarge"
  }
  function closeMenu() {
    menu.open = false
    menu.firstChild.focus()
  }
  const closeFromOutside = (event) => event.composedPath().includes(menu) || (menu.open = false)
  enlarge.onclick = () => setEnlarged(!view.el.hasAttribute("data-enlarged"))
  el.querySelector(".unzoom").onclick = () => figureView().model.reset.emit()
  for (const button of el.querySelectorAll("[data-suffix]")) {
    button.onclick = () => model.send_msg({do: "save", suffix: button.dataset.suffix})
  }
  menu.lastChild.onclick = closeMenu
  el.onkeydown = ({key}) => key === "Escape" && (menu.open ? closeMenu() : setEnlarged(false))
  addEventListener("pointerdown", closeFromOutside, true)
  model.on("remove", () => removeEventListener("pointerdown", closeFromOutside, true))
}
