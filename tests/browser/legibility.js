// Lists the text on a page that is cut or covered: in the document, in menus, and on the plots.
() => {
  const SLACK_PX = 1.5
  const faults = []
  const pen = document.createElement("canvas").getContext("2d")
  const widthOf = (text, font) => (pen.font = font, Math.max(...text.split("\n").map((line) => pen.measureText(line).width)))
  const parentOf = (node) => node.parentElement ?? node.getRootNode().host
  const box = (left, top, width, height) => ({left, top, right: left + width, bottom: top + height})
  const leavesAcross = (inner, outer) => inner.left < outer.left - SLACK_PX || inner.right > outer.right + SLACK_PX
  const leavesDown = (inner, outer) => inner.top < outer.top - SLACK_PX || inner.bottom > outer.bottom + SLACK_PX
  const common = (a, b) => ({
    left: Math.max(a.left, b.left), right: Math.min(a.right, b.right), top: Math.max(a.top, b.top), bottom: Math.min(a.bottom, b.bottom),
  })

  function findOverlaps(words) {
    words.forEach((one, index) => words.slice(index + 1).forEach((other) => {
      const {left, right, top, bottom} = common(one.rect, other.rect)
      if (right - left > SLACK_PX && bottom - top > 4) faults.push(`"${one.text}" covers "${other.text}"`)
    }))
  }

  function* elementsIn(root) {
    for (const element of root.querySelectorAll("*")) {
      yield element
      if (element.shadowRoot) yield* elementsIn(element.shadowRoot)
    }
  }

  // The part of a line that shows. A page may scroll down, and only a table across.
  function shownPart(rect, element, text) {
    let [scrollsAcross, scrollsDown] = [false, false]
    for (let outer = element; outer; outer = parentOf(outer)) {
      const style = getComputedStyle(outer)
      if (style.clipPath !== "none") return null // for screen readers
      if (style.overflowX === "visible" && !outer.matches("figure, .card, .window")) continue
      const frame = outer.getBoundingClientRect()
      scrollsAcross ||= outer.matches(".wide:not(.key-figures *), .tabulator-tableholder, .tabulator-header, .tabulator-header-contents")
      scrollsDown ||= style.overflowY === "auto"
      if ((!scrollsAcross && leavesAcross(rect, frame)) || (!scrollsDown && leavesDown(rect, frame))) faults.push(`"${text}" is cut`)
      rect = common(rect, frame)
    }
    return rect
  }

  const words = []
  for (const element of elementsIn(document.body)) {
    if (!element.checkVisibility({visibilityProperty: true, opacityProperty: true})) continue
    const style = getComputedStyle(element)
    if (element.matches("select, input[type=text]")) {
      const text = element.selectedOptions?.[0]?.text ?? element.value
      const room = element.clientWidth - parseFloat(style.paddingLeft) - parseFloat(style.paddingRight)
      if (widthOf(text, `${style.fontWeight} ${style.fontSize} ${style.fontFamily}`) > room + SLACK_PX) faults.push(`"${text}" is cut in its box`)
    }
    for (const node of element.childNodes) {
      if (node.nodeType !== Node.TEXT_NODE || !node.data.trim()) continue
      const range = document.createRange()
      range.selectNode(node)
      for (const line of range.getClientRects()) {
        const rect = shownPart(line, element, node.data)
        if (rect) words.push({rect, text: node.data})
      }
    }
  }
  findOverlaps(words)

  for (const view of Bokeh.index.all_views()) {
    if (view.model.type !== "Plot" || !view.model.name || !view.el.checkVisibility()) continue
    const {x_scale, y_scale, bbox: frame} = view.frame
    const {width, height} = view.el.getBoundingClientRect()
    const [across] = view.model.below
    const [up] = view.model.left
    for (const [axis, room] of [[across, Math.min(frame.hcenter, width - frame.hcenter)], [up, Math.min(frame.vcenter, height - frame.vcenter)]]) {
      const font = axis && `${axis.axis_label_text_font_size} ${axis.axis_label_text_font}`
      if (axis?.visible && widthOf(axis.axis_label ?? "", font) / 2 > room + SLACK_PX) faults.push(`the axis "${axis.axis_label}" is cut`)
    }
    const drawn = []
    for (const {glyph, visible, data_source: {data}} of view.model.renderers) {
      if (!visible || glyph.type !== "Text") continue
      const size = parseFloat(glyph.text_font_size.value)
      const font = `${glyph.text_font_style.value} ${size}px ${glyph.text_font.value}`
      Array.from(data.note).forEach((text, k) => {
        const [wide, high] = [widthOf(text, font), size * text.split("\n").length]
        const left = x_scale.compute(data.x[k]) - (glyph.text_align.value === "center" ? wide / 2 : 0)
        const down = glyph.y_offset.value ?? data.down_px[k]
        const top = y_scale.compute(data.y[k]) + down - (glyph.text_baseline.value === "middle" ? high / 2 : 0)
        const rect = box(left, top, wide, high)
        if (text && (leavesAcross(rect, frame) || leavesDown(rect, frame))) faults.push(`"${text}" is cut on ${view.model.name}`)
        if (text) drawn.push({rect, text})
      })
    }
    findOverlaps(drawn)
  }
  return [...new Set(faults)]
}
