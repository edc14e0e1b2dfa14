// A design's curves, as the engine computed them and packing.py packed them.
"use strict";

const evenly = (low, high, count) => Array.from({ length: count }, (_, i) => low + ((high - low) * i) / (count - 1));
const inDecibels = (amplitudes) => amplitudes && amplitudes.map((amplitude) => (amplitude === null ? null : decibels(amplitude)));

/** The numbers of a packed curve or image, with null for a gap. Anything else stays as it is. */
function unpacked(_, value) {
  if (!value?.codes) return value;
  const { codes, strides, low, step, squared } = value;
  for (const stride of strides) {
    for (let i = stride; i < codes.length; i++) codes[i] += codes[i - stride];
  }
  return codes.map((code) => (code ? (low + step * (code - 1)) ** (squared ? 2 : 1) : null));
}

/** With its levels in dB. Null if the report does not hold it. */
async function drawingOf(row) {
  if (row.drawing == null) return null;
  const bytes = Uint8Array.from(atob(data.drawings[row.drawing]), (c) => c.charCodeAt(0));
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"));
  const drawing = JSON.parse(await new Response(stream).text(), unpacked);
  for (const cut of drawing.cuts) {
    for (const key of ["own", "envelope", "worst"]) cut[key] = inDecibels(cut[key]);
  }
  return { ...drawing, row, scenario: data.scenarios[row.scenario] };
}

function mapOf({ maps }, copolar) {
  const [x, y, levels] = [evenly(...maps.x), evenly(...maps.y), inDecibels(copolar ? maps.copolar : maps.any)];
  return { x, y, z: y.map((_, i) => levels.slice(i * x.length, (i + 1) * x.length)) };
}
