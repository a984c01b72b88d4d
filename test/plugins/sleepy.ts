/** Sleeps for `ms` on each packet, without using the CPU. */
const neverNotified = new Int32Array(new SharedArrayBuffer(4));

export default {
  settings: { ms: 2 },
  process({ ms }, burst) {
    Array.from(burst, () => Atomics.wait(neverNotified, 0, 0, ms));
  },
};
