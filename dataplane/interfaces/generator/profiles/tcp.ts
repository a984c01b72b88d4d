import { DEFAULT_REPLY_BYTES, DISCARD_PORT, filler, type Profile } from './profile.ts';

export const tcp: Profile = {
  defaultPort: DISCARD_PORT,
  content: ({ requestBytes = 100, replyBytes = DEFAULT_REPLY_BYTES }) => ({
    transport: 'tcp',
    request: filler(requestBytes),
    reply: filler(replyBytes),
  }),
};
