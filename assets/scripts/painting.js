// Two economies in Bokeh's painting, which together halve it. Both reach into Bokeh's own modules;
// where a release has moved them, the charts still draw, only more slowly.

function quickenBokeh() {
  let sheets, visuals
  try {
    sheets = Bokeh.require("core/dom").InlineStyleSheet.prototype
    visuals = Bokeh.require("core/visuals/visual").VisualProperties.prototype
  } catch {
    return
  }
  // Every paint rewrites each layer's style sheet, changed or not, and the browser then restyles.
  const rewrite = sheets._update
  sheets._update = function (css) {
    if (css !== this.css) rewrite.call(this, css)
  }
  // Every stroke and label asks whether a CSS variable overrides it. The page sets none.
  visuals._get_css_value = () => ""
}
