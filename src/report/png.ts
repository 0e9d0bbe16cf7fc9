function bigEndian(value: number): number[] {
  return [24, 16, 8, 0].map((shift) => (value >>> shift) & 255);
}

function chunk(type: string, content: readonly number[]): number[] {
  const body = [...type].map((letter) => letter.charCodeAt(0)).concat(content);
  let crc = -1;
  for (const byte of body) {
    crc ^= byte;
    for (let bit = 0; bit < 8; bit++) crc = (crc >>> 1) ^ (crc & 1 ? 0xedb88320 : 0);
  }
  return bigEndian(content.length).concat(body, bigEndian(~crc));
}

/** An uncompressed PNG as a data URL. Each pixel is an index into the palette, whose first colour is transparent. */
export function paletteImage(
  width: number,
  height: number,
  pixels: Uint8Array,
  palette: readonly (readonly number[])[],
): string {
  const stream = [0x78, 0x01];
  let [low, high] = [1, 0];
  for (let row = 0; row < height; row++) {
    const line = [0, ...pixels.subarray(row * width, (row + 1) * width)];
    stream.push(
      row === height - 1 ? 1 : 0,
      line.length & 255,
      line.length >> 8,
      ~line.length & 255,
      (~line.length >> 8) & 255,
      ...line,
    );
    for (const byte of line) {
      low = (low + byte) % 65_521;
      high = (high + low) % 65_521;
    }
  }
  const bytes = [0x89, 0x50, 0x4e, 0x47, 13, 10, 26, 10].concat(
    chunk('IHDR', [...bigEndian(width), ...bigEndian(height), 8, 3, 0, 0, 0]),
    chunk('PLTE', palette.flat()),
    chunk('tRNS', [0]),
    chunk('IDAT', stream.concat(bigEndian(high * 65_536 + low))),
    chunk('IEND', []),
  );
  return `data:image/png;base64,${Uint8Array.from(bytes).toBase64()}`;
}
