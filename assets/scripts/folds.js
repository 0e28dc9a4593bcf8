// Groups of controls that fold. Panel runs `render` again for each new body, so the groups are
// kept outside it, and the focus is put back.

const KEPT = new WeakMap() // by view: its groups by title, and the heading that was last clicked

function newGroup(title, model) {
  const group = document.createElement("details")
  group.className = `group group-${title.toLowerCase().replaceAll(" ", "-")}`
  const heading = group.appendChild(document.createElement("summary"))
  heading.textContent = title
  heading.onclick = () => {
    const hasBody = group.childElementCount > 1
    if (!hasBody) model.send_msg(title)
  }
  return group
}

export function render({model, el, view}) {
  if (!KEPT.has(view)) KEPT.set(view, {groups: new Map(), clicked: null})
  const kept = KEPT.get(view)

  function groupOf(title) {
    if (!kept.groups.has(title)) kept.groups.set(title, newGroup(title, model))
    return kept.groups.get(title)
  }
  const show = () => el.replaceChildren(...model.titles.map(groupOf))

  for (const [index, body] of model.get_child("bodies").entries()) {
    const [title] = model.bodies[index].tags
    groupOf(title).append(body)
  }
  el.onclick = ({target}) => (kept.clicked = target.closest("summary"))
  model.on("titles", show)
  show()
  if (document.activeElement === document.body) kept.clicked?.focus({preventScroll: true})
}
