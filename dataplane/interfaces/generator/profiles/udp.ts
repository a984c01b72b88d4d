import { DISCARD_PORT, type Profile } from './profile.ts';

const DEFAULT_SIZE = 64;

export const udp: Profile = {
  defaultPort: DISCARD_PORT,
  content: ({ size }, smallestFrame) => ({ transport: 'udp', sizes: [size ?? Math.max(DEFAULT_SIZE, smallestFrame)] }),
};
