import { DISCARD_PORT, type Profile } from './profile.ts';

/** Frames of 64, 594 and 1518 bytes on the wire, where they have a CRC. */
const [SMALL, MEDIUM, LARGE] = [60, 590, 1514];
const MIX = [SMALL, MEDIUM, SMALL, SMALL, MEDIUM, SMALL, LARGE, SMALL, MEDIUM, SMALL, SMALL, MEDIUM];

/** The simple Internet mix, 7 to 4 to 1. */
export const imix: Profile = {
  defaultPort: DISCARD_PORT,
  content: (_, smallestFrame) => ({ transport: 'udp', sizes: MIX.map((size) => Math.max(size, smallestFrame)) }),
};
