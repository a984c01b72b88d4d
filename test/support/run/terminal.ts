/** Runs evpipe in tmux, so that a real terminal emulator interprets its escape sequences. */
import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { scratchFolder } from '../scratch.ts';
import { COMPILE_CACHE, programPath } from './programs.ts';

const MAIN = programPath('evpipe');

/** evpipe gets only PATH, LANG, the compile cache and `env` as its environment. When it ends, the terminal shows `exit STATUS`. */
export function startInTerminal(args: string[], env: Record<string, string> = {}, { columns = 100, rows = 40 } = {}) {
  const socket = join(scratchFolder(), 'tmux');
  const options = {
    encoding: 'utf8',
    env: { PATH: process.env.PATH, LANG: 'C.UTF-8', ...COMPILE_CACHE, ...env },
  } as const;
  const tmux = (...words: string[]) => execFileSync('tmux', ['-S', socket, '-f', '/dev/null', '-u', ...words], options);
  const shell = ['sh', '-c', 'trap : INT; "$@"; echo "exit $?"; exec cat', 'sh', process.execPath, MAIN, ...args];
  tmux('new-session', '-d', '-x', String(columns), '-y', String(rows), ...shell);
  onTestFinished(() => void tmux('kill-server'));
  return {
    /** The text on the screen, including the scrollback. */
    text: () => tmux('capture-pane', '-p', '-S', '-').trimEnd(),
    withColours: () => tmux('capture-pane', '-p', '-e'),
    press: (key: string) => tmux('send-keys', key),
  };
}
