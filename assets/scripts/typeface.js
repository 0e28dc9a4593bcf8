// Gives the document the typeface. A style sheet inside a shadow root cannot declare one.

export function render({model}) {
  const bytes = Uint8Array.from(atob(model.woff2), (letter) => letter.charCodeAt(0))
  document.fonts.add(new FontFace(model.family, bytes, {weight: "400 700"}))
}
