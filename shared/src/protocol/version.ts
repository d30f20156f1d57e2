/** The program's version, as workers report it and facts record it. */
export const VERSION = '0.1.0';

/** The version of the conversation between a worker and a coordinator. */
export const PROTOCOL_VERSION = 1;
