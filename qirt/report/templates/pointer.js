"use strict";
const layers = JSON.parse(document.getElementById("layers").textContent);
const readout = document.getElementById("readout");

function reading(layer, x, y) {
  layer.bytes ??= atob(layer.data);
  const columns = Math.ceil(layer.shape[1] / layer.stride);
  const at = 2 * (Math.floor(y / layer.stride) * columns + Math.floor(x / layer.stride));
  const code = layer.bytes.charCodeAt(at) + 256 * layer.bytes.charCodeAt(at + 1);
  if (code === 65535) return `${layer.label} no data`;
  return `${layer.label} ${(layer.low + code * layer.step).toFixed(layer.digits)} ${layer.unit}`;
}

function cell(share, count) {
  return Math.max(0, Math.min(count - 1, Math.floor(share * count)));
}

function place({ size, length, shape }, x, y) {
  if (!size) return `x ${x}, y ${y}`;
  const across = (size[0] * (x + 0.5)) / shape[1];
  const up = size[1] * (1 - (y + 0.5) / shape[0]);
  return `${across.toFixed(2)} ${length} across, ${up.toFixed(2)} ${length} up`;
}

for (const map of document.querySelectorAll(".pixels")) {
  const own = map.dataset.layers.split(" ").map((name) => layers[name]);
  const show = (event) => {
    const box = map.getBoundingClientRect();
    const x = cell((event.clientX - box.left) / box.width, own[0].shape[1]);
    const y = cell((event.clientY - box.top) / box.height, own[0].shape[0]);
    readout.textContent = [...own.map((layer) => reading(layer, x, y)), place(own[0], x, y)].join("\n");
    readout.hidden = false;
    readout.style.left = `${Math.min(event.clientX + 14, innerWidth - readout.offsetWidth - 20)}px`;
    readout.style.top = `${Math.min(event.clientY + 14, innerHeight - readout.offsetHeight)}px`;
  };
  map.addEventListener("pointermove", show);
  map.addEventListener("pointerdown", show);
  map.addEventListener("pointerleave", () => { readout.hidden = true; });
}
