import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';

/** A file that ships with evpipe, by its path in the repository. Compiled modules lie one folder deeper, in dist/. */
export function packagePath(path: string): string {
  return join(dirname(fileURLToPath(import.meta.resolve('#package'))), path);
}
