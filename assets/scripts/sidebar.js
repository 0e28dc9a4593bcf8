// The controls in their groups. One is built when it is first shown, and then only updated.

function buildSidebar(holder, helpLine, send) {
  let places = new Map()

  function setGroups(groups) {
    places = new Map()
    holder.replaceChildren(...groups.map(([title, names]) => {
      const group = title ? make("details", {}, make("summary", {}, title)) : make("div", {class: "main"})
      for (const name of names) {
        places.set(name, {node: make("div", {class: "control", "data-control": name, hidden: ""})})
        group.append(places.get(name).node)
      }
      if (title === "Files") {
        const formats = "Positions, covariances, snapshots, recordings, masks, error bounds or a saved scenario."
        group.append(make("button", {type: "button", "data-local": "upload"}, "Load a file…"), make("p", {class: "aside"}, formats))
      }
      return group
    }))
  }

  function show(name, spec) {
    const place = places.get(name)
    if (!place || (place.spec === spec && !place.isDirty)) return
    Object.assign(place, {spec, isDirty: false})
    place.node.hidden = !spec
    if (spec && !place.show) {
      const order = (action) => (details) => {
        place.isDirty = true // it shows the user's value until the server's comes back
        send({do: action, name, ...details})
      }
      const [node, showSpec] = BUILDERS[spec.type](spec, order("page.edit"), order("page.row"))
      place.show = showSpec
      place.node.title = spec.help
      place.node.append(node, make("p", {class: "aside"}))
    }
    if (spec) {
      place.show(spec)
      place.node.lastChild.textContent = spec.hint
    }
    const group = place.node.parentNode
    group.hidden = !group.querySelector(".control:not([hidden]), [data-local]")
  }

  // A tooltip needs a mouse; this line also follows the keyboard.
  holder.onpointerover = (event) => explain(event.target)
  holder.addEventListener("focusin", (event) => explain(event.target))
  function explain(node) {
    helpLine.textContent = node.closest(".control")?.title ?? helpLine.textContent
  }

  return {setGroups, show}
}
