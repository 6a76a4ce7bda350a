/** Whether to run the cases that would take `npm test` past ten minutes on two slow cores. CI runs them. */
export const slow = Boolean(process.env.WEAKFORM_SLOW);

export const onlyWhenSlow = "takes long: set WEAKFORM_SLOW=1";
