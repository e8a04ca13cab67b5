/** The name of a function that, when it sleeps, as a rule does so between two attempts at a connection. */
export const RETRIES = /connect(?!ions?$)|retr(?:y|ies)|attempt|backoff|waitFor/i;
