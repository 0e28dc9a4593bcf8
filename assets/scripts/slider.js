// A slider and its typed box. Each message has a serial number; until the server has heard the
// last one, the slider shows the user's value rather than the server's.

const MOVE_EVERY_MS = 30
const PLAY_EVERY_MS = 140
const PLAY_STEPS = 50
const THUMB_PX = 16

// Short enough for a box, and still the same number when it is typed back.
function numberText(value, unit) {
  for (const [size, prefix] of [[1e9, "G"], [1e6, "M"]]) {
    if (unit === "Hz" && Math.abs(value) >= size) return `${+(value / size).toPrecision(10)}${prefix}`
  }
  return value !== 0 && Math.abs(value) < 1e-4 ? value.toExponential() : `${+value.toPrecision(Math.abs(value) >= 1e8 ? 10 : 8)}`
}

export function render({model, el}) {
  el.innerHTML = `<div class="head"><span></span><input type="text" spellcheck="false"><small></small></div>
    <div class="track"><input type="range"><button class="play">▶</button><button class="remove">✕</button>
      <button class="more">⋯</button><button class="sweep" popover>Sweep this</button></div>`
  const [label, box, unit, range, play, remove, more, sweep] = el.querySelectorAll("span, input, small, button")
  const along = (value) => (model.log ? Math.log10(Math.max(value, model.start)) : value)
  let serial = model.heard
  let gesture = Math.random()
  let unsent = null // the newest move of a drag
  let pacing = null
  let playing = null
  let isHeld = false
  let isTyping = false

  const send = (message) => model.send_msg({...message, serial: ++serial})

  function flush() {
    clearTimeout(pacing)
    pacing = unsent && setTimeout(flush, MOVE_EVERY_MS)
    if (unsent) send(unsent)
    unsent = null
  }

  function showNumber(value) {
    if (!isTyping) box.value = numberText(value, model.unit)
    box.style.minWidth = `calc(${box.value.length}ch + 12px)` // a cut number would be a wrong one
    range.style.setProperty("--share", (range.value - range.min) / (range.max - range.min) || 0)
    range.setAttribute("aria-valuetext", `${numberText(value, model.unit)} ${model.unit}`.trim())
  }

  function move() {
    const exact = model.log ? +(10 ** range.value).toPrecision(3) : +range.value
    const value = Math.min(Math.max(model.whole ? Math.round(exact) : exact, model.start), model.end)
    showNumber(value)
    unsent = {value, gesture}
    if (!pacing) flush()
  }

  function pause() {
    playing = clearInterval(playing)
    play.textContent = "▶"
  }

  function startPlaying() {
    const stride = Math.max(model.step, Math.round((model.end - model.start) / PLAY_STEPS))
    play.textContent = "❚❚"
    if (+range.value >= model.end) range.value = model.start
    playing = setInterval(() => {
      if (!range.checkVisibility()) return pause()
      range.value = +range.value + stride
      move()
      if (+range.value >= model.end) pause()
    }, PLAY_EVERY_MS)
  }

  function showSettings() {
    label.textContent = model.title
    unit.textContent = model.unit
    range.setAttribute("aria-label", model.title)
    range.setAttribute("aria-description", model.help)
    box.setAttribute("aria-label", `${model.title}, typed`)
    play.setAttribute("aria-label", `Play: ${model.title}`)
    remove.setAttribute("aria-label", `Remove ${model.title}`)
    play.hidden = !model.playable
    remove.hidden = !model.removable
    more.setAttribute("aria-label", `Menu of ${model.title}`)
    more.hidden = !model.sweepable
    // A key press moves a slider without a step by a hundredth of its range.
    Object.assign(range, {min: along(model.start), max: along(model.end), step: model.log ? "any" : model.step})
    showValue()
  }

  function showValue() {
    if (model.heard < serial || unsent) return
    if (!isHeld && !playing) range.value = along(model.value)
    showNumber(model.value)
  }

  function seek({clientX}) {
    const {x, width} = range.getBoundingClientRect()
    const before = range.value
    range.value = +range.min + ((clientX - x - THUMB_PX / 2) / (width - THUMB_PX)) * (range.max - range.min)
    if (range.value !== before) move()
  }

  function endGesture() {
    isHeld = false
    flush()
    gesture = Math.random()
    showValue()
  }

  // The browser's own drag would end whenever Bokeh lays the page out again; a captured pointer stays.
  range.onpointerdown = (event) => {
    if (event.button !== 0) return
    event.preventDefault()
    range.focus({focusVisible: false})
    range.setPointerCapture(event.pointerId)
    isHeld = true
    if (event.pointerType !== "touch") seek(event) // a finger may only be scrolling past
  }
  range.onmousedown = (event) => event.preventDefault()
  range.onpointermove = (event) => isHeld && seek(event)
  range.onpointerup = range.onpointercancel = range.onchange = endGesture
  range.oninput = move
  box.oninput = () => (isTyping = true)
  box.onblur = () => (isTyping = false)
  box.onchange = () => {
    isTyping = false
    flush()
    send({text: box.value})
  }
  play.onclick = () => (playing ? pause() : startPlaying())
  remove.onclick = () => send({remove: true})
  more.popoverTargetElement = sweep
  more.onclick = () => {
    const {right, bottom} = more.getBoundingClientRect()
    sweep.style.inset = `${Math.min(bottom, innerHeight - 40)}px ${innerWidth - right}px auto auto`
  }
  sweep.onclick = () => {
    sweep.hidePopover()
    send({sweep: true})
  }
  model.on(["title", "start", "end"], showSettings)
  model.on(["value", "heard"], showValue)
  showSettings()
}
