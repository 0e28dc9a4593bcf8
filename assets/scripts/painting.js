// Economies in Bokeh's painting. They reach into its own modules; where a release has moved those,
// the charts still draw, only more slowly.

function quickenBokeh() {
  const alter = (module, name, change) => {
    try {
      change(Bokeh.require(module)[name].prototype)
    } catch (error) {
      console.warn(`Painting is slower with this release of Bokeh: ${error.message}`)
    }
  }
  // Every paint rewrites each layer's style sheet, changed or not, and the browser then restyles.
  alter("core/dom", "InlineStyleSheet", (sheet) => {
    const rewrite = sheet._update
    sheet._update = function (css) {
      if (css !== this.css) rewrite.call(this, css)
    }
  })
  // Every stroke and label asks the browser for a CSS variable, and for the size of an em. The
  // charts use neither.
  alter("core/visuals/visual", "VisualProperties", (visual) => (visual._get_css_value = () => ""))
  alter("models/plots/plot_canvas", "PlotView", (plot) => Object.defineProperty(plot, "base_font_size", {value: null}))
  // A change in one chart lays out all the others again. A slot's size never depends on its chart.
  alter("models/layouts/column", "ColumnView", (slot) => {
    slot.compute_layout = function () {
      this.measure_layout()
      this.update_bbox()
      this._compute_layout()
      this.after_layout()
      this._layout_computed = true
    }
    slot.invalidate_layout = function () {
      this.update_layout()
      this.compute_layout()
    }
  })
  // Each layer keeps four more copies of its glyph up to date: selected, unselected, muted and
  // decimated. No chart shows those.
  alter("models/renderers/glyph_renderer", "GlyphRendererView", (layer) => {
    const build = layer.build_glyph_view
    layer.build_glyph_view = async function (glyph) {
      const view = await build.call(this, glyph)
      if (glyph !== this.model.glyph) view.set_data = view.set_visuals = view.after_visuals = view.map_data = () => {}
      return view
    }
  })
}
