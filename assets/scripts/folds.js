// Panel runs `render` again for each new body, so the groups outlive it, and the focus is put back.

const KEPT = new WeakMap()

function newGroup(title, model) {
  const group = document.createElement("details")
  group.className = `group group-${title.toLowerCase().replaceAll(" ", "-")}`
  const heading = group.appendChild(document.createElement("summary"))
  heading.textContent = title
  heading.onclick = () => group.childElementCount === 1 && model.send_msg(title)
  return group
}

export function render({model, el, view}) {
  const kept = KEPT.get(view) ?? KEPT.set(view, {groups: new Map()}).get(view)
  const groupOf = (title) => kept.groups.get(title) ?? kept.groups.set(title, newGroup(title, model)).get(title)
  const show = () => el.replaceChildren(...model.titles.map(groupOf))
  model.get_child("bodies").forEach((body, index) => groupOf(model.bodies[index].tags[0]).append(body))
  el.onclick = ({target}) => (kept.clicked = target.closest("summary"))
  model.on("titles", show)
  show()
  if (document.activeElement === document.body) kept.clicked?.focus({preventScroll: true})
}
