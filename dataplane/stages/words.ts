/** Settings that are 32-bit words in the machine's byte order. */
export function words(...values: number[]): Buffer {
  return Buffer.from(Uint32Array.from(values).buffer);
}
