// Drag a chart's handles. Bokeh's own point tool reports only on release, and a design must follow live.

const REACH_PX = 14
let held = null

function send(detail) {
  dispatchEvent(new CustomEvent("sparsebeam", {detail}))
}

export default function ({figure, handles}, event) {
  const {x, y, along, name, cell, low, high, step} = handles.data
  if (event.event_name === "doubletap") {
    if (x.length) send({do: "page.double_click", x: event.x, y: event.y})
  } else if (event.event_name === "panstart") {
    const across = figure.inner_width / (figure.x_range.end - figure.x_range.start)
    const up = figure.inner_height / (figure.y_range.end - figure.y_range.start)
    const gaps = Array.from(x, (_, k) => Math.hypot((x[k] - event.x) * across, (y[k] - event.y) * up))
    const k = gaps.indexOf(Math.min(...gaps))
    const isZooming = figure.toolbar.tools[0].active
    held = gaps[k] < REACH_PX && !isZooming
      ? {along: along[k], name: name[k], cell: [...cell[k]], low: low[k], high: high[k], step: step[k], gesture: Math.random()}
      : null
  } else if (held) {
    const snapped = Math.round(event[held.along] / held.step) * held.step
    const value = +Math.min(Math.max(snapped, held.low), held.high).toPrecision(8)
    send({do: "page.edit", name: held.name, cell: held.cell, value, gesture: held.gesture, live: true})
    if (event.event_name === "panend") held = null
  }
}
