// Drags and clicks on a chart. Bokeh's own point tool reports only on release, and its gestures drop
// a drag that begins with a pause.

const REACH_PX = 14
const CLICK_PX = 4

// `viewOf()` gives the Bokeh view of the chart that is now inside `node`, if there is one.
function followPointer(node, viewOf, send) {
  let held = null
  let pressedAt = null

  function locate({clientX, clientY}) {
    const view = viewOf()
    if (!view) return {}
    const box = view.el.getBoundingClientRect()
    const [sx, sy] = [clientX - box.x, clientY - box.y]
    const {x_scale, y_scale, bbox} = view.frame
    return {view, sx, sy, x: x_scale.invert(sx), y: y_scale.invert(sy), isInside: bbox.contains(sx, sy)}
  }

  const handlesOf = (view) => view?.model.renderers.map((layer) => layer.data_source).find(({name}) => name === "handles")?.data

  function handleAt(pointer) {
    const {view, sx, sy} = locate(pointer)
    const handles = handlesOf(view)
    if (!handles) return null
    const {x_scale, y_scale} = view.frame
    const gaps = Array.from(handles.x, (x, k) => Math.hypot(x_scale.compute(x) - sx, y_scale.compute(handles.y[k]) - sy))
    const k = gaps.indexOf(Math.min(...gaps))
    return gaps[k] < REACH_PX ? Object.fromEntries(Object.entries(handles).map(([key, column]) => [key, column[k]])) : null
  }

  // The point of a click on the plot itself: not on its toolbar, and not the end of a zoom.
  function clicked(event) {
    const point = locate(event)
    const isStill = Math.hypot(event.clientX - pressedAt?.clientX, event.clientY - pressedAt?.clientY) < CLICK_PX
    const isOnToolbar = event.composedPath().some((part) => part.classList?.contains("bk-Toolbar"))
    return point.isInside && isStill && !isOnToolbar ? point : {}
  }

  node.addEventListener("pointerdown", (event) => {
    pressedAt = event
    held = event.button === 0 ? handleAt(event) : null
    if (!held) return
    held.gesture = Math.random()
    event.stopPropagation() // or Bokeh would zoom as well
    event.preventDefault()
    node.setPointerCapture(event.pointerId)
  }, true)
  node.addEventListener("touchstart", (event) => held && event.preventDefault(), {passive: false})
  node.onpointermove = (event) => {
    node.dataset.grip = (held ?? handleAt(event))?.along ?? ""
    if (!held) return
    const {name, cell, along, step, low, high, gesture} = held
    const snapped = Math.round(locate(event)[along] / step) * step
    const value = +Math.min(Math.max(snapped, low), high).toPrecision(8)
    if (Number.isFinite(value)) send({do: "page.edit", name, cell: [...cell], value, gesture, live: true})
  }
  node.onpointerup = node.onpointercancel = () => (held = null)
  node.onclick = (event) => {
    const {view, x, y} = clicked(event)
    if (view?.model.name === "elements") send({do: "page.click", x, y})
  }
  node.ondblclick = (event) => {
    const {view, x, y} = clicked(event)
    if (handlesOf(view)?.x.length) send({do: "page.double_click", x, y})
  }
}
