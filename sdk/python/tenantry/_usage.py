"""The methods of usage that do more than call a route."""

import uuid
from collections.abc import Iterable
from typing import Any

from typing_extensions import TypedDict

from . import _methods, models, routes


class BatchResult(models.UsageBatchResult):
    """The answer to one item. After a status of 500 or more, send the item again under idempotency_key."""

    idempotency_key: str


class Batch(TypedDict):
    results: list[BatchResult]


class _KeyedBatch:
    """Gives each item without a key one from the call's key and its position, which makes retries safe."""

    def __init__(self, items: Iterable[models.UsageBatchItem], key: str | None) -> None:
        self.key = str(uuid.uuid4()) if key is None else key
        given = list(items)
        if not all(isinstance(item, dict) for item in given):
            raise ValueError("each item of a batch must be a dict")
        self._items = [item.copy() for item in given]
        for position, item in enumerate(self._items):
            item["idempotency_key"] = item.get("idempotency_key") or f"{self.key}#item-{position}"
        self.request = routes.consume_quota_in_bulk({"items": self._items})

    def read(self, reply: models.UsageBatch) -> Batch:
        pairs = zip(reply["results"], self._items)
        results: list[Any] = [{**result, "idempotency_key": item["idempotency_key"]} for result, item in pairs]
        return {"results": results}


class Usage(_methods.UsageMethods):
    def batch(self, items: Iterable[models.UsageBatchItem], *, idempotency_key: str | None = None) -> Batch:
        """Consumes for up to 1,000 items, of any organizations. A refusal is a result, and not an error."""
        batch = _KeyedBatch(items, idempotency_key)
        return batch.read(self._transport.call(batch.request, batch.key))


class AsyncUsage(_methods.AsyncUsageMethods):
    async def batch(self, items: Iterable[models.UsageBatchItem], *, idempotency_key: str | None = None) -> Batch:
        """Consumes for up to 1,000 items, of any organizations. A refusal is a result, and not an error."""
        batch = _KeyedBatch(items, idempotency_key)
        return batch.read(await self._transport.call(batch.request, batch.key))
