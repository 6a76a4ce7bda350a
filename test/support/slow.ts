/** Whether to run the cases that would take CI past ten minutes on two slow cores. */
export const slow = Boolean(process.env.WEAKFORM_SLOW);

export const onlyWhenSlow = "takes long: set WEAKFORM_SLOW=1";
