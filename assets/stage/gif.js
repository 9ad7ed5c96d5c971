// A looping GIF. Each frame holds only the pixels that changed, in their own commonest colours.

const UNCHANGED = 255;
const [CLEAR, END, MOST_CODES] = [256, 257, 4096];

const word = (value) => [value & 255, value >> 8];
const letters = (text) => [...text].map((letter) => letter.charCodeAt(0));
const channels = (pixel) => [pixel & 255, (pixel >> 8) & 255, (pixel >> 16) & 255];

function nearest(palette, [red, green, blue]) {
  let [best, least] = [0, Infinity];
  palette.forEach(([r, g, b], index) => {
    const distance = (r - red) ** 2 + (g - green) ** 2 + (b - blue) ** 2;
    if (distance < least) [best, least] = [index, distance];
  });
  return [best, least];
}

function indexed(pixels, before) {
  const counts = new Map();
  const isNew = (i) => pixels[i] !== before?.[i];
  for (let i = 0; i < pixels.length; i++)
    if (isNew(i)) counts.set(pixels[i], (counts.get(pixels[i]) ?? 0) + 1);
  const colours = [...counts.keys()].sort((a, b) => counts.get(b) - counts.get(a)).map(channels);
  const palette = [];
  // Distinct colours go first, or the shades of one large surface would crowd out a small mark.
  for (const apart of [900, 60, 0]) {
    for (const colour of colours) {
      if (palette.length < UNCHANGED && nearest(palette, colour)[1] > apart) palette.push(colour);
    }
  }
  const places = new Map([...counts.keys()].map((pixel) => [pixel, nearest(palette, channels(pixel))[0]]));
  const indices = new Uint8Array(pixels.length).map((_, i) => (isNew(i) ? places.get(pixels[i]) : UNCHANGED));
  return { indices, table: Array.from({ length: 256 }, (_, i) => palette[i] ?? [0, 0, 0]).flat() };
}

function lzw(indices) {
  const bytes = [];
  const codes = new Map();
  let [pending, bits, size, next] = [0, 0, 9, END + 1];
  const emit = (code) => {
    pending |= code << bits;
    for (bits += size; bits >= 8; bits -= 8, pending >>= 8) bytes.push(pending & 255);
  };
  emit(CLEAR);
  let prefix = indices[0];
  for (let i = 1; i < indices.length; i++) {
    const key = (prefix << 8) | indices[i];
    const known = codes.get(key);
    if (known) {
      prefix = known;
      continue;
    }
    emit(prefix);
    prefix = indices[i];
    if (next === MOST_CODES) {
      emit(CLEAR);
      codes.clear();
      [size, next] = [9, END + 1];
    } else {
      if (next === 1 << size) size++;
      codes.set(key, next++);
    }
  }
  emit(prefix);
  if (next === 1 << size && next < MOST_CODES) size++;
  emit(END);
  return bits ? [...bytes, pending] : bytes;
}

export class Gif {
  constructor(width, height) {
    this.size = [...word(width), ...word(height)];
    const loopForever = [0x21, 0xff, 11, ...letters("NETSCAPE2.0"), 3, 1, 0, 0, 0];
    this.parts = [[...letters("GIF89a"), ...this.size, 0x70, 0, 0, ...loopForever]];
  }

  add(imageData, seconds) {
    const pixels = new Uint32Array(imageData.data.buffer);
    const { indices, table } = indexed(pixels, this.before);
    this.before = pixels;
    // Keep the last frame under this one, and let it show through the unchanged pixels.
    const timing = [0x21, 0xf9, 4, 0b101, ...word(Math.max(2, Math.round(100 * seconds))), UNCHANGED, 0];
    this.parts.push([...timing, 0x2c, 0, 0, 0, 0, ...this.size, 0x87, ...table, 8]);
    const bytes = lzw(indices);
    for (let start = 0; start < bytes.length; start += 255) {
      const block = bytes.slice(start, start + 255);
      this.parts.push([block.length, ...block]);
    }
    this.parts.push([0]);
  }

  blob() {
    return new Blob([Uint8Array.from([...this.parts.flat(), 0x3b])], { type: "image/gif" });
  }
}
