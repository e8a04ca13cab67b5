import { endpoint, type Endpoint, type Inventory } from './endpoint.js';

const JOBS = {
  PBKDF2REQUEST: 'pbkdf2',
  SCRYPTREQUEST: 'scrypt',
  KEYPAIRGENREQUEST: 'generateKeyPair',
  RANDOMPRIMEREQUEST: 'generatePrime',
  CHECKPRIMEREQUEST: 'checkPrime',
};

/** The jobs of `node:crypto` that can take long enough to be seen. */
export function cryptoJobs(inventory: Inventory): Endpoint[] {
  return Object.entries(JOBS).flatMap(([type, job]) =>
    inventory
      .ofType(type)
      .map((resource) => endpoint(resource, { kind: 'crypto', name: `crypto.${job} in the thread pool` })),
  );
}
