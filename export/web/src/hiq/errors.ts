/** Bad input. The message is one line that names the cause. */
export class HiqError extends Error {
  override name = "HiqError";
}
