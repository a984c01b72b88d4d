/** The dataplane cannot do as asked. The message is for the user, and needs no stack trace. */
export class DataplaneError extends Error {}
