import { DEFAULT_REPLY_BYTES, filler, type Profile } from './profile.ts';

function message(head: string[], bodyBytes?: number): Buffer {
  const aboutBody = bodyBytes === undefined ? [] : ['Content-Type: text/plain', `Content-Length: ${bodyBytes}`];
  return Buffer.concat([Buffer.from([...head, ...aboutBody, '', ''].join('\r\n')), filler(bodyBytes ?? 0)]);
}

export const http: Profile = {
  defaultPort: 80,
  content: ({ requestBytes = 0, replyBytes = DEFAULT_REPLY_BYTES }) => {
    const headers = ['Host: evpipe.test', 'User-Agent: evpipe'];
    return {
      transport: 'tcp',
      request:
        requestBytes > 0
          ? message(['POST / HTTP/1.1', ...headers], requestBytes)
          : message(['GET / HTTP/1.1', ...headers]),
      reply: message(['HTTP/1.1 200 OK', 'Server: evpipe'], replyBytes),
    };
  },
};
