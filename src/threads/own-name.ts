/** The name by which our threads are left out of dumps. */
export const OWN_THREAD = 'taskscope';
