import { UsageMethods } from "./generated/methods.js";
import type { UsageBatchItem, UsageBatchResult } from "./generated/models.js";
import type { RequestOptions } from "./transport.js";

/** The answer to one item. After a `status` of 500 or more, send the item again under `idempotency_key`. */
export type BatchResult = UsageBatchResult & { idempotency_key: string };

export class Usage extends UsageMethods {
  /**
   * Consumes for up to 1,000 items, of any organizations. Each is decided alone, so a refusal is a result and not an
   * error. An item without a key gets one from the call's key and its position, which makes retries safe.
   */
  async batch(items: readonly UsageBatchItem[], options: RequestOptions = {}): Promise<{ results: BatchResult[] }> {
    const idempotencyKey = options.idempotencyKey ?? crypto.randomUUID();
    const keyOf = (position: number) => items[position]?.idempotency_key || `${idempotencyKey}#item-${position}`;
    const body = { items: items.map((item, position) => ({ ...item, idempotency_key: keyOf(position) })) };
    const { results } = await this.transport.call("POST /api/v1/usage/batch", { ...options, idempotencyKey, body });
    return { results: results.map((result, position) => ({ ...result, idempotency_key: keyOf(position) })) };
  }
}
