/** An error whose message is written for the user, and is shown without a stack trace. */
export class DataplaneError extends Error {}
