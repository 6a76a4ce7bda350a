export async function verify(..._: unknown[]): Promise<number> {
  return 1;
}
