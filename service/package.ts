import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';

/**
 * Resolves a file that ships with evpipe, given its path in the repository. A relative path would not work, because
 * compiled modules are one folder deeper, in dist/.
 */
export function packagePath(path: string): string {
  return join(dirname(fileURLToPath(import.meta.resolve('#package'))), path);
}
