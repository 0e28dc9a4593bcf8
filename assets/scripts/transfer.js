// Files and text between the page and the user's computer.

const MOST_UPLOAD_BYTES = 100e6
const CHUNK_BYTES = 3e6

function base64Of(blob) {
  return new Promise((resolve, reject) => {
    const reader = new FileReader()
    reader.onload = () => resolve(reader.result.split("base64,")[1] ?? "")
    reader.onerror = () => reject(new Error("The file could not be read from the disk."))
    reader.readAsDataURL(blob)
  })
}

async function upload(files, send) {
  if (files.reduce((sum, file) => sum + file.size, 0) > MOST_UPLOAD_BYTES || files.length > 256) {
    throw new Error(`An upload takes 256 files and ${MOST_UPLOAD_BYTES / 1e6} MB at most. Nothing was loaded.`)
  }
  for (const [index, file] of files.entries()) {
    for (let start = 0; start === 0 || start < file.size; start += CHUNK_BYTES) {
      const data = await base64Of(file.slice(start, start + CHUNK_BYTES))
      const last = index === files.length - 1 && start + CHUNK_BYTES >= file.size
      send({do: "upload.chunk", name: file.name, data, index, first: !index && !start, last})
    }
  }
}

function save(name, blob) {
  const link = make("a", {href: URL.createObjectURL(blob), download: name})
  link.click()
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000)
}

function bytesOf(base64) {
  const raw = atob(base64)
  const bytes = new Uint8Array(raw.length)
  for (let at = 0; at < raw.length; at++) bytes[at] = raw.charCodeAt(at)
  return bytes
}

// The clipboard's own interface is missing on a plain http address, such as a classroom server's.
async function copy(text, near) {
  try {
    await navigator.clipboard.writeText(text)
  } catch {
    const area = make("textarea", {}, text)
    near.after(area)
    area.select()
    const copied = document.execCommand("copy")
    area.remove()
    near.focus()
    if (!copied) throw new Error("The browser refused to copy; select the text and copy it yourself.")
  }
}

// A chart with its caption, which is HTML, drawn where each piece stands on the screen.
async function saveImage(name, figure, chartView) {
  const box = figure.getBoundingClientRect()
  const canvas = make("canvas", {width: box.width * devicePixelRatio, height: box.height * devicePixelRatio})
  const pen = canvas.getContext("2d")
  const place = (node) => {
    const {x, y, width, height} = node.getBoundingClientRect()
    return [x - box.x, y - box.y, width, height]
  }
  pen.scale(devicePixelRatio, devicePixelRatio)
  pen.fillStyle = getComputedStyle(figure).backgroundColor
  pen.fillRect(0, 0, box.width, box.height)
  pen.drawImage(chartView.export("png").canvas, ...place(chartView.el))
  for (const node of figure.querySelectorAll("h3, .legend span")) {
    const swatch = node.querySelector("svg")
    const [x, y, , height] = place(node)
    const {font, color} = getComputedStyle(node)
    Object.assign(pen, {font, fillStyle: color, textBaseline: "middle"})
    pen.fillText(node.textContent, x + (swatch ? place(swatch)[2] + 3 : 0), y + height / 2)
    if (swatch) {
      const picture = make("img", {src: `data:image/svg+xml,${encodeURIComponent(new XMLSerializer().serializeToString(swatch))}`})
      await picture.decode()
      pen.drawImage(picture, ...place(swatch))
    }
  }
  save(name, await new Promise((resolve) => canvas.toBlob(resolve)))
}
