// One builder for each type of control. It returns the node, and a function that shows a description.

const PLAY_EVERY_MS = 140
const PLAY_STEPS = 50

function textBox(label, commit) {
  const box = make("input", {type: "text", "aria-label": label, spellcheck: "false"})
  let isEdited = false
  box.oninput = () => (isEdited = true)
  box.onchange = () => {
    isEdited = false
    commit(box.value)
  }
  box.show = (text) => {
    if (!(isEdited && hasFocus(box))) box.value = text
  }
  return box
}

function iconButton(sign, label, onclick) {
  return make("button", {type: "button", class: "icon", "aria-label": label, title: label, onclick}, sign)
}

function slider(first, edit) {
  let spec = first
  let gesture = Math.random()
  let isHeld = false
  let playing = null
  const range = make("input", {type: "range", "aria-label": spec.label, "aria-description": spec.help})
  const box = textBox(`${spec.label}, typed`, (text) => edit({text}))
  const scale = (value) => (spec.log ? Math.log10(Math.max(value, spec.low)) : value)

  function move(value) {
    box.value = numberText(value)
    range.setAttribute("aria-valuetext", `${box.value} ${spec.unit}`.trim())
    edit({value, gesture, live: true})
  }

  range.oninput = () => {
    const value = spec.log ? +(10 ** range.value).toPrecision(3) : +range.value
    const rounded = spec.whole ? Math.round(value) : value
    move(Math.min(Math.max(rounded, spec.low), spec.high))
  }
  range.onpointerdown = () => (isHeld = true)
  range.onpointerup = range.onpointercancel = () => (isHeld = false)
  range.onchange = () => (gesture = Math.random())

  const play = iconButton("▶", `Play: ${spec.label}`, () => (playing ? pause() : start()))
  function pause() {
    playing = clearInterval(playing)
    play.textContent = "▶"
  }
  function start() {
    const stride = Math.max(spec.step, Math.round((spec.high - spec.low) / PLAY_STEPS))
    play.textContent = "❚❚"
    if (+range.value >= spec.high) range.value = spec.low
    playing = setInterval(() => {
      if (!range.offsetParent) return pause()
      range.value = +range.value + stride
      move(+range.value)
      if (+range.value >= spec.high) pause()
    }, PLAY_EVERY_MS)
  }

  const head = make("div", {class: "head"}, make("span", {}, spec.label), box, make("small", {}, spec.unit))
  const track = make("div", {class: "track"}, range, ...(spec.play ? [play] : []))
  return [make("div", {}, head, track), (next) => {
    spec = next
    const [min, max] = [scale(spec.low), scale(spec.high)]
    // A key press moves a slider without a step by a hundredth of its range.
    Object.assign(range, {min, max, step: spec.log ? "any" : spec.step})
    if (!isHeld && !playing) range.value = scale(spec.value)
    box.show(numberText(spec.value))
    range.setAttribute("aria-valuetext", `${numberText(spec.value)} ${spec.unit}`.trim())
  }]
}

function select(spec, edit) {
  const options = Object.entries(spec.options).map(([value, text]) => make("option", {value}, text))
  const menu = make("select", {"aria-label": spec.label, onchange: () => edit({value: menu.value})}, ...options)
  return [make("label", {class: "field"}, make("span", {}, spec.label), menu), (next) => (menu.value = next.value)]
}

function checkbox(spec, edit) {
  const box = make("input", {type: "checkbox", onchange: () => edit({value: box.checked})})
  return [make("label", {class: "check"}, box, spec.label), (next) => (box.checked = next.value)]
}

function text(spec, edit) {
  const box = textBox(spec.label, (typed) => edit({text: typed}))
  box.placeholder = "such as 0, 3, 7"
  return [make("label", {class: "field"}, make("span", {}, spec.label), box), (next) => box.show(next.value)]
}

function data(spec, edit) {
  const size = make("span")
  const remove = iconButton("✕", `Remove: ${spec.label}`, () => edit({value: null}))
  return [make("div", {class: "head"}, size, remove), (next) => (size.textContent = `${next.label}: ${next.value}`)]
}

// Rows that come and go; `build(index)` gives a row's node and its function to show a value.
function rowList(holder, build) {
  const rows = []
  return (values, spec) => {
    while (rows.length > values.length) rows.pop()[0].remove()
    while (rows.length < values.length) {
      rows.push(build(rows.length))
      holder.append(rows.at(-1)[0])
    }
    rows.forEach(([, show], index) => show(values[index], spec))
  }
}

function addButton(label, changeRows) {
  return make("button", {type: "button", class: "add", onclick: () => changeRows({})}, label)
}

function sliders(spec, edit, changeRows) {
  const holder = make("div")
  const showRows = rowList(holder, (index) => {
    const label = `${spec.rowLabel} ${index + 1}`
    const [node, show] = slider({...spec, label}, (change) => edit({...change, cell: [index]}))
    node.lastChild.append(iconButton("✕", `Remove ${label}`, () => changeRows({remove: index})))
    return [node, (value, next) => show({...next, value})]
  })
  const add = addButton(`+ ${spec.rowLabel}`, changeRows)
  return [make("div", {}, holder, add), (next) => showRows(next.value, next)]
}

function table(spec, edit, changeRows) {
  const body = make("tbody")
  const head = make("thead", {}, make("tr", {}, ...spec.columns.map((title) => make("th", {}, title)), make("td")))
  const showRows = rowList(body, (row) => {
    const place = `${spec.label}, row ${row + 1}`
    const boxes = spec.columns.map((title, column) =>
      textBox(`${place}, ${title}`, (typed) => edit({text: typed, cell: [row, column]})))
    const remove = iconButton("✕", `Remove ${place}`, () => changeRows({remove: row}))
    const node = make("tr", {}, ...[...boxes, remove].map((cell) => make("td", {}, cell)))
    return [node, (values) => boxes.forEach((box, column) => box.show(numberText(values[column])))]
  })
  const add = addButton("+ Row", changeRows)
  add.setAttribute("aria-label", `Add a row to ${spec.label}`)
  const node = make("div", {}, make("div", {class: "head"}, make("span", {}, spec.label), add), make("table", {}, head, body))
  return [node, (next) => {
    head.hidden = !next.value.length
    showRows(next.value, next)
  }]
}

const BUILDERS = {slider, select, checkbox, text, data, sliders, table}
