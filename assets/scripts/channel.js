// Messages to the server. Each has a serial number, so that the page knows when it has been heard.

const DRAG_EVERY_MS = 30

function openChannel(model, onSend) {
  let serial = 0
  let held = null
  let timer = null

  function post(order) {
    model.send_msg({...order, serial: ++serial})
    onSend()
  }

  function release() {
    timer = held && setTimeout(release, DRAG_EVERY_MS)
    if (held) post(held)
    held = null
  }

  return {
    // Of a drag's `live` orders, only the newest in each interval goes.
    send(order) {
      if (held && !(order.live && order.gesture === held.gesture)) post(held)
      held = order.live ? order : null
      if (!order.live) post(order)
      else if (!timer) release()
    },
    painted: () => model.send_msg({do: "shell.painted"}),
    isHeard: (heard) => heard === serial && !held,
  }
}
