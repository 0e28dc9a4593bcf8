export function render({model, el}) {
  el.innerHTML = `<div class="top">
      <div class="lead"><div class="ask"><h1 class="page-question"></h1><span class="waiting" role="status"></span><span class="so-far"></span></div><p class="answer"></p></div>
      <div class="card"><button class="unfold">All figures</button><div class="key-figures"></div></div>
    </div><div class="results card"></div><div class="notices"></div><div class="remedies"></div>`
  const button = el.querySelector("button")
  const shown = {}

  function show() {
    for (const [place, html] of model.parts instanceof Map ? model.parts : Object.entries(model.parts)) {
      if (shown[place] !== html) el.querySelector(`.${place}`).innerHTML = shown[place] = html
    }
    button.setAttribute("aria-expanded", model.is_open)
    el.querySelector(".results").hidden = !model.is_open
  }
  button.onclick = () => model.send_msg({do: "toggle"})
  el.querySelector(".remedies").onclick = ({target}) => target.value && model.send_msg({do: "remedy", label: target.value})
  model.on(["parts", "is_open"], show)
  show()
}
