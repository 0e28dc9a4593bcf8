// The window: its regions, its address, and the patches that the server sends for them.

const ADDRESS_AFTER_MS = 350
const SKELETON = `
  <header>
    <button type="button" class="menu" data-local="menu" aria-label="Show or hide the controls">☰</button>
    <nav data-part="nav" aria-label="Pages"></nav>
    <div class="tools">
      <button type="button" data-local="upload" title="Your own array, data or saved scenario">Load</button>
      <button type="button" class="on-page" data-local="share" title="Copy a link to these inputs">Share</button>
      <button type="button" class="on-page" data-send='{"do": "export.open"}' title="Weights, plots, a report or a script">Export</button>
      <button type="button" class="on-page" data-local="presenter" title="Large type, thick lines, main sliders only">Present</button>
      <button type="button" data-local="theme" aria-label="Dark theme" title="Light or dark">◐</button>
    </div>
    <input type="file" multiple hidden aria-label="File to load">
  </header>
  <aside aria-label="Controls">
    <div class="scroll"><div data-part="presets"></div><div class="controls"></div></div>
    <p class="help aside">Point at a control to read what it does.</p>
  </aside>
  <main>
    <div class="lead"><p data-part="summary"></p><span class="waiting" role="status"></span></div>
    <div class="wide" data-part="figures"></div>
    <div class="tabline"><div data-part="tabs" role="tablist"></div><div data-part="notices" role="alert" tabindex="0"></div></div>
    <div class="stage">
      <div class="plots"></div>
      <div class="panel"><div data-part="panel"></div><div class="bar" data-part="progress"></div></div>
    </div>
  </main>
  <dialog aria-label="Files"><div data-part="dialog"></div><div data-part="echo"></div></dialog>
  <p class="toast" role="status" hidden></p>`

export function render({model, view}) {
  quickenBokeh()
  const root = make("div", {class: "app", "data-page": "home", "data-state": "busy", "data-frames": 0})
  root.innerHTML = SKELETON
  const find = (selector) => root.querySelector(selector)
  const figures = model.get_child("slots").map((chart, index) =>
    make("figure", {}, make("figcaption", {"data-part": `caption${index}`}), make("div", {class: "canvas"}, chart)))
  find(".plots").append(...figures.slice(0, -1))
  find(".panel").append(figures.at(-1))

  // Bokeh keeps a replaced chart for half a minute; its name must pass to its successor at once.
  for (const slot of model.slots) {
    let chart = null
    slot.properties.children.change.connect(() => {
      chart?.setv({name: null}, {sync: false})
      chart = slot.children[0]
    })
  }

  const parts = {}
  const channel = openChannel(model, () => Object.assign(root.dataset, {state: "busy", working: true}))
  const sidebar = buildSidebar(find(".controls"), find(".help"), channel.send)
  const asked = new URLSearchParams(location.search)
  const style = {
    dark: asked.has("theme") ? asked.get("theme") === "dark" : matchMedia("(prefers-color-scheme: dark)").matches,
    presenter: asked.has("presenter"),
  }
  const kept = new URLSearchParams([...asked].filter(([key]) => key === "theme" || key === "presenter"))
  let addressTimer = null
  let isArriving = true // the address then needs tidying, not a new entry in the history
  let toastTimer = null

  function toast(text, stays = false) {
    Object.assign(find(".toast"), {textContent: text, hidden: false})
    ;(find("dialog").open ? find("dialog") : root).append(find(".toast"))
    clearTimeout(toastTimer)
    if (!stays) toastTimer = setTimeout(() => (find(".toast").hidden = true), 5000)
  }

  function writeAddress() {
    addressTimer = clearTimeout(addressTimer)
    const query = [parts.link.query, kept.toString()].filter(Boolean).join("&")
    const address = location.pathname + (query && `?${query}`)
    if (address !== location.pathname + location.search) {
      history[isArriving ? "replaceState" : "pushState"](null, "", address)
    }
    isArriving = false
  }

  function restyle(key, value) {
    if (key) {
      value === null ? kept.delete(key) : kept.set(key, value)
      isArriving = !addressTimer
    }
    root.classList.toggle("dark", style.dark)
    root.classList.toggle("presenter", style.presenter)
    find("[data-local=theme]").setAttribute("aria-pressed", style.dark)
    find("[data-local=presenter]").setAttribute("aria-pressed", style.presenter)
    channel.send({do: "shell.style", ...style})
    if (key) writeAddress()
  }

  const locals = {
    menu: () => root.classList.toggle("drawer"),
    upload: () => find("input[type=file]").click(),
    theme: () => restyle("theme", (style.dark = !style.dark) ? "dark" : "light"),
    presenter: () => restyle("presenter", (style.presenter = !style.presenter) ? "on" : null),
    async share(button) {
      await copy(`${location.origin}${location.pathname}?${parts.link.query}`, button)
      toast(parts.link.partial ? "Link copied. Your uploaded data are not in it: save the scenario from Export to pass them on." : "Link copied.")
    },
    async copy(button) {
      await copy(find("dialog pre").textContent, button)
      toast("Script copied.")
    },
    async images() {
      const charts = figures.map((figure, index) => [figure, model.slots[index].children[0]])
      const shown = charts.filter(([figure, chart]) => chart && figure.offsetParent)
      if (!shown.length) toast("Open the Design or the Study tab first: the images are of the plots on the screen.")
      for (const [figure, chart] of shown) {
        await saveImage(`${parts.view.page}-${chart.name}.png`, figure, view.owner.get_one(chart))
      }
    },
  }

  root.onclick = (event) => {
    const target = event.target.closest("a[href^='?'], button")
    if (target?.dataset.local) {
      Promise.resolve(locals[target.dataset.local](target)).catch((error) => toast(error.message))
    } else if (target?.dataset.send) {
      channel.send(JSON.parse(target.dataset.send))
    } else if (target?.href && !event.ctrlKey && !event.metaKey) {
      event.preventDefault()
      if (addressTimer) writeAddress()
      channel.send({do: "shell.open", query: target.search, resume: true})
    }
  }
  root.onchange = ({target}) => {
    if (target.dataset.send) channel.send({...JSON.parse(target.dataset.send), value: target.value})
    if (target.type === "file") {
      upload([...target.files], channel.send).catch((error) => toast(error.message)).finally(() => (target.value = ""))
    }
  }
  find("dialog").oncancel = (event) => {
    event.preventDefault()
    find("dialog [data-send*='.close']").click()
  }
  addEventListener("keydown", (event) => {
    const isTyping = event.composedPath()[0].type === "text"
    if ((event.ctrlKey || event.metaKey) && event.key === "z" && !isTyping) channel.send({do: "page.undo"})
  })
  figures.forEach((figure, index) =>
    followPointer(figure.lastChild, () => view.owner.find_one(model.slots[index].children[0]), channel.send))
  addEventListener("popstate", () => {
    addressTimer = clearTimeout(addressTimer)
    isArriving = true
    channel.send({do: "shell.open", query: location.search})
  })
  view.model.document.on_event("connection_lost", () =>
    toast("The connection to the server is lost. Reload the page: the address holds your inputs.", true))

  function showState() {
    const {waiting = "", state, working = false, ...rest} = parts.view
    const isHeard = channel.isHeard(parts.serial)
    Object.assign(root.dataset, rest, {state: isHeard ? state : "busy", working: working || !isHeard})
    find(".waiting").textContent = waiting
  }

  model.on("msg:custom", (message) => {
    const patch = JSON.parse(message)
    const wasPage = parts.view?.page
    Object.assign(parts, patch.parts)
    for (const [name, html] of Object.entries(patch.parts)) {
      const region = find(`[data-part="${name}"]`)
      if (region) fill(region, html)
    }
    for (const [id, columns] of Object.entries(patch.columns)) {
      const source = model.document.get_model_by_id(id)
      const changed = Object.entries(columns).map(([name, column]) => [name, unpacked(column)])
      source.setv({data: {...source.data, ...Object.fromEntries(changed)}}, {sync: false, check_eq: false})
    }
    if (patch.parts.groups) sidebar.setGroups(parts.groups)
    if (channel.isHeard(parts.serial) || patch.parts.groups) {
      for (const [, names] of parts.groups ?? []) names.forEach((name) => sidebar.show(name, parts[`control ${name}`]))
    }
    if (Boolean(parts.dialog) !== find("dialog").open) find("dialog")[parts.dialog ? "showModal" : "close"]()
    for (const [name, data] of patch.downloads) save(name, new Blob([bytesOf(data)]))
    if (channel.isHeard(parts.serial) && (isArriving || wasPage !== parts.view.page)) writeAddress()
    else if (patch.parts.link && !isArriving) {
      clearTimeout(addressTimer)
      addressTimer = setTimeout(writeAddress, ADDRESS_AFTER_MS)
    }
    document.title = `${find("nav [aria-current]")?.textContent.concat(" · ") ?? ""}Sparsebeam`
    showState()
    if (patch.drawn) afterPaint(() => {
      root.dataset.frames++
      channel.painted()
    })
  })

  document.head.append(make("link", {rel: "icon", href: "data:,"}))
  // Not before the document is ready: until then, Panel drops the charts that the server adds.
  const start = () => setTimeout(() => {
    restyle()
    channel.send({do: "shell.open", query: location.search})
  })
  view.model.document.is_idle ? start() : view.model.document.idle.connect(start)
  return root
}

// Numbers come as the base64 of their single-precision bytes, and text as a list.
function unpacked(column) {
  return Array.isArray(column) ? column : new Float32Array(bytesOf(column).buffer)
}

// A hidden tab gets no animation frames, so a timer stands in for them.
function afterPaint(callback) {
  let isDone = false
  const once = () => {
    if (!isDone) callback()
    isDone = true
  }
  requestAnimationFrame(() => setTimeout(once))
  setTimeout(once, 1000)
}
