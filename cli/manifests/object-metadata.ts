import { z } from 'zod';
import { localName, metadata } from '../../crds/fields.ts';

const WORD = '[A-Za-z0-9]([-A-Za-z0-9_.]{0,61}[A-Za-z0-9])?';
const WORD_RULE = 'up to 63 letters, digits, "-", "_" and ".", starting and ending with a letter or digit';

const textByKey = (value: z.ZodString): z.ZodType =>
  z
    .record(z.string().regex(new RegExp(`^([-a-z0-9.]{1,253}/)?${WORD}$`, 'i')), value.optional(), {
      error: (issue) => (issue.code === 'invalid_key' ? `after any prefix and "/", use ${WORD_RULE}` : undefined),
    })
    .optional();

const unchecked = z.unknown().optional();

/** A manifest's metadata, checked as the API server checks it for every kind. */
export const objectMetadata = z.strictObject({
  ...metadata.shape,
  namespace: localName.or(z.literal('')).optional(),
  labels: textByKey(z.string().regex(new RegExp(`^(${WORD})?$`), `use ${WORD_RULE}`)),
  annotations: textByKey(z.string()),
  generateName: unchecked,
  resourceVersion: unchecked,
  selfLink: unchecked,
  deletionTimestamp: unchecked,
  deletionGracePeriodSeconds: unchecked,
  finalizers: unchecked,
  ownerReferences: unchecked,
  managedFields: unchecked,
});
