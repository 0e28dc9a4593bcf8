// Drags of a figure's handles, and clicks on it. It reads the figure's view, and changes nothing.

const REACH_PX = 14
const CLICK_PX = 4
const DRAG_EVERY_MS = 30

// `viewOf()` gives the Bokeh view of the figure inside `node`, once there is one.
function followPointer(node, viewOf, send) {
  let held = null
  let pressedAt = null
  let unsent = null // the newest move of a drag
  let pacing = null

  function flush() {
    clearTimeout(pacing)
    pacing = unsent && setTimeout(flush, DRAG_EVERY_MS)
    if (unsent) send(unsent)
    unsent = null
  }

  function locate({clientX, clientY}) {
    const view = viewOf()
    if (!view) return {}
    const box = view.el.getBoundingClientRect()
    const [sx, sy] = [clientX - box.x, clientY - box.y]
    const {x_scale, y_scale, bbox} = view.frame
    const [x, y] = [x_scale.invert(sx), y_scale.invert(sy)]
    return {view, sx, sy, x, y, angle: (180 / Math.PI) * Math.atan2(x, y), isInside: bbox.contains(sx, sy)}
  }

  function handlesOf(view) {
    return view?.model.renderers.find((layer) => layer.visible && layer.data_source.name === "handles")?.data_source.data
  }

  function handleAt(pointer) {
    const {view, sx, sy} = locate(pointer)
    const handles = handlesOf(view)
    if (!handles) return null
    const {x_scale, y_scale} = view.frame
    const gaps = Array.from(handles.x, (x, k) => Math.hypot(x_scale.compute(x) - sx, y_scale.compute(handles.y[k]) - sy))
    const k = gaps.indexOf(Math.min(...gaps))
    return gaps[k] < REACH_PX ? Object.fromEntries(Object.entries(handles).map(([key, column]) => [key, column[k]])) : null
  }

  // The point of a click on the plot itself, and not at the end of a zoom.
  function clicked(event) {
    const point = locate(event)
    const isStill = Math.hypot(event.clientX - pressedAt?.clientX, event.clientY - pressedAt?.clientY) < CLICK_PX
    return point.isInside && isStill ? point : {}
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
    const point = locate(event)
    const snapped = Math.round(point[along] / step) * step
    const value = +Math.min(Math.max(snapped, low), high).toPrecision(8)
    if (along === "point" && point.view) unsent = {do: "drag_point", name, cell: [...cell], x: point.x, y: point.y, gesture}
    else if (Number.isFinite(value)) unsent = {do: "drag", name, cell: [...cell], value, gesture}
    if (!pacing) flush()
  }
  node.onpointerup = node.onpointercancel = () => {
    if (!held) return
    held = null
    flush()
    send({do: "release"})
  }
  node.onclick = (event) => {
    const {view, x, y} = clicked(event)
    if (view) send({do: "click", x, y})
  }
  node.ondblclick = (event) => {
    const {view, x, y} = clicked(event)
    const kinds = Array.from(handlesOf(view)?.along ?? [])
    if (kinds.length) send({do: kinds.includes("point") ? "sky_double_click" : "double_click", x, y})
  }
}
