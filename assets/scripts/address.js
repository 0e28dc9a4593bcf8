// The address follows the inputs, with one history entry for each pause; links and Back open pages
// without a reload; Share copies the address.

const ADDRESS_AFTER_MS = 350
const LOST = "The connection to the server is lost. Reload the page: this tab keeps your work."
const REFUSED = "The browser refuses to store all your work; a reload may keep only this page's address. "

export function render({model, el, view}) {
  const [share, toast] = buttonWithToast(el, "Share")
  const pageOf = (query) => new URLSearchParams(query).get("page")
  const withoutPin = (query) => query?.split("&pin.")[0]
  const joined = (...parts) => parts.filter(Boolean).join("&")
  const wanted = () => joined(model.query, model.present, model.look)
  const say = (text, how) => (isLost ? toast(`${LOST} ${text}`, {stays: true}) : toast(text, how))
  const save = Object.assign(document.createElement("button"), {textContent: "Save the scenario"})
  save.onclick = () => model.send_msg({do: "save"})
  let isLost = false
  let serial = model.heard
  let timer = null
  let isArriving = true // the address then needs tidying, not a new entry in the history
  let written = null

  function write() {
    timer = clearTimeout(timer)
    store("address", null)
    const query = wanted()
    const address = location.pathname + (query && `?${query}`)
    const isSameInputs = isArriving || withoutPin(model.query) === withoutPin(written)
    if (address !== location.pathname + location.search) {
      history[isSameInputs ? "replaceState" : "pushState"](null, "", address)
    }
    written = model.query
    isArriving = false
  }

  function follow() {
    if (model.heard < serial) return
    document.title = model.title
    share.hidden = !model.query
    clearTimeout(timer)
    if (isArriving || model.query === written || pageOf(model.query) !== pageOf(written)) return write()
    store("address", wanted()) // for a reload that comes before the pause
    timer = setTimeout(write, ADDRESS_AFTER_MS)
  }

  const open = (query, resume) => model.send_msg({do: "open", query, resume, serial: ++serial})

  addEventListener("click", (event) => {
    const link = event.composedPath().find((node) => node.matches?.("a[href^='?']"))
    if (!link || event.ctrlKey || event.metaKey) return
    event.preventDefault()
    if (timer) write()
    open(link.search, true)
  })
  addEventListener("popstate", () => {
    timer = clearTimeout(timer)
    isArriving = true
    open(location.search, false)
  })
  addEventListener("keydown", (event) => {
    const isTyping = event.composedPath()[0].type === "text"
    const isZ = (event.ctrlKey || event.metaKey) && event.key.toLowerCase() === "z"
    if (!isZ || isTyping) return
    event.preventDefault() // the browser would undo the last typing too, and move the focus there
    model.send_msg({do: event.shiftKey ? "redo" : "undo"})
  })
  view.model.document.on_event("connection_lost", () => {
    isLost = true
    say("")
  })

  share.onclick = async () => {
    if (model.lacks === "inputs") return say("These inputs are too long for a link. Pass them on as a file: ", {offer: [save]})
    try {
      await copy(`${location.origin}${location.pathname}?${joined(model.query, model.present)}`, share)
    } catch (error) {
      return say(error.message)
    }
    if (model.lacks === "pin") say("Link copied, without the pin: it is too long, or has data of its own.")
    else if (model.lacks) say("Link copied. Your uploaded data are not in it; a file holds them too: ", {offer: [save]})
    else say("Link copied.")
  }

  const {address: unwritten, ...texts} = storedTexts()
  const arrival = performance.getEntriesByType("navigation")[0]?.type
  const query = (arrival === "reload" && unwritten) || location.search
  model.send_msg({do: "restore", texts, query, is_new: arrival === "navigate"})
  model.on("msg:custom", (message) => {
    const wasRefused = refusedKeys.size > 0
    for (const [key, text] of Object.entries(JSON.parse(message))) store(key, text)
    if (refusedKeys.size && !wasRefused) say(REFUSED, {offer: [save]})
  })
  model.on("unkept", () => {
    if (model.unkept) say(`Too large for this tab to keep over a reload: ${model.unkept}. `, {offer: [save]})
  })
  addEventListener("beforeunload", (event) => (refusedKeys.size || model.unkept) && event.preventDefault())

  // One change may bring several parameters; look when all are in.
  model.on(["query", "present", "look", "heard"], () => queueMicrotask(follow))
  follow()
  if (matchMedia("(prefers-color-scheme: dark)").matches) model.send_msg({do: "dark"})
  const wide = matchMedia("(min-width: 1600px)") // where theme.css enlarges Present's type
  wide.onchange = () => model.send_msg({do: "resize", is_wide: wide.matches})
  if (wide.matches) wide.onchange()
  document.head.append(Object.assign(document.createElement("link"), {rel: "icon", href: "data:,"}))
}
