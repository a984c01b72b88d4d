import { accessSync, constants, lstatSync, mkdirSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { DataplaneError } from '../errors.ts';

const WRITABLE_BY_OTHERS = constants.S_IWGRP | constants.S_IWOTH;

/** Code is loaded from the folder, so no other user may be able to write to it. */
function makePrivate(folder: string): boolean {
  try {
    mkdirSync(folder, { recursive: true, mode: 0o700 });
    accessSync(folder, constants.W_OK);
    const stats = lstatSync(folder);
    return stats.isDirectory() && stats.uid === process.geteuid?.() && (stats.mode & WRITABLE_BY_OTHERS) === 0;
  } catch {
    return false;
  }
}

/** The folder for builds of libevpipe. A service account may have no home, and under sudo HOME may be another user's. */
export function cacheFolder({ EVPIPE_CACHE, XDG_CACHE_HOME, HOME } = process.env): string {
  const userCache = XDG_CACHE_HOME || (HOME && join(HOME, '.cache'));
  const candidates = EVPIPE_CACHE
    ? [resolve(EVPIPE_CACHE, 'lib')]
    : [...(userCache ? [resolve(userCache, 'evpipe/lib')] : []), join(tmpdir(), `evpipe-${process.geteuid?.() ?? ''}`)];
  const folder = candidates.find(makePrivate);
  if (folder !== undefined) return folder;
  throw new DataplaneError(
    `cannot keep the packet path in ${candidates.join(' or ')}: set EVPIPE_CACHE to a folder that only you can write`,
  );
}
