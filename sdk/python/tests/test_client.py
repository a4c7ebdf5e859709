import asyncio
import pickle
import typing
import unittest
import uuid
from datetime import datetime, timedelta, timezone

import httpx

from tenantry import (
    AsyncTenantry,
    QuotaError,
    SettlementError,
    Tenantry,
    TenantryError,
    UnavailableError,
    models,
    routes,
)

from .sample import new_organization, platform


class ClientTest(unittest.TestCase):
    def test_a_bad_configuration_is_refused(self) -> None:
        for url, key, attempts in [
            ("a.invalid:8212", "k", 1),
            ("http://a.invalid?b", "k", 1),
            (None, " ", 1),
            (None, "k", 0),
        ]:
            with self.assertRaisesRegex(ValueError, "URL|key|attempts"):
                Tenantry(url, key, attempts=attempts)

    def test_what_would_be_sent_as_something_else_is_refused(self) -> None:
        with self.assertRaisesRegex(ValueError, "user_id must not be"):
            platform.members.remove("acme", "..")
        with self.assertRaisesRegex(ValueError, "X-User-Id must not be empty"):
            platform.as_user(None).organizations.get("acme")  # type: ignore[arg-type]

    def test_an_item_of_a_batch_must_be_a_dict(self) -> None:
        with self.assertRaisesRegex(ValueError, "must be a dict"):
            platform.usage.batch([None])  # type: ignore[list-item]

    def test_an_id_that_is_not_a_str_is_named(self) -> None:
        wrong: typing.Any = uuid.uuid4()
        with self.assertRaisesRegex(ValueError, "organization_id must be a str, not UUID"):
            platform.organizations.get(wrong)
        with self.assertRaisesRegex(ValueError, "X-Idempotency-Key must be a str, not UUID"):
            platform.usage.consume("acme", amounts={"credits": 1}, idempotency_key=wrong)
        with self.assertRaisesRegex(ValueError, "A UUID cannot be sent"):
            platform.usage.consume("acme", amounts={"credits": 1}, user_id=wrong)

    def test_a_time_can_be_a_datetime_with_a_time_zone(self) -> None:
        organization, zone = new_organization(), timezone(timedelta(hours=2))
        end = datetime(datetime.now().year + 2, 1, 1, 12, tzinfo=zone)
        grant = platform.grants.create(organization, key="credits", amount=5, expires_at=end)
        self.assertEqual(grant["expires_at"], f"{end.year}-01-01T10:00:00Z")
        self.assertEqual(platform.usage.statement(organization, at=datetime.now(zone))["used"], 0)
        with self.assertRaisesRegex(ValueError, "needs a time zone"):
            platform.plans.change(organization, plan="pro", effective_at=datetime.now())

    def test_a_refusal_can_be_pickled_for_a_task_queue(self) -> None:
        with self.assertRaises(QuotaError) as caught:
            platform.usage.consume(new_organization(), amounts={"credits": 1001})
        copy = pickle.loads(pickle.dumps(caught.exception))
        self.assertEqual(copy.decision["quotas"][0]["limit"], 1000)
        self.assertRegex(str(copy), "^Not enough credits")

    def test_a_call_with_no_answer_gives_the_key_under_which_to_repeat_it(self) -> None:
        def lose(response: httpx.Response) -> None:
            raise httpx.ReadError("lost")

        organization = new_organization()
        with httpx.Client(event_hooks={"response": [lose]}) as http, self.assertRaises(UnavailableError) as caught:
            Tenantry(attempts=1, http_client=http).usage.consume(organization, amounts={"credits": 7})
        platform.usage.consume(organization, amounts={"credits": 7}, idempotency_key=caught.exception.idempotency_key)
        self.assertEqual(platform.usage.statement(organization)["used"], 7)

    def test_work_that_cannot_be_charged_says_what_to_charge(self) -> None:
        def fail_finalizing(request: httpx.Request) -> None:
            if request.url.path.endswith("/finalize"):
                raise httpx.ConnectError("down")

        organization = new_organization()
        with httpx.Client(event_hooks={"request": [fail_finalizing]}) as http, self.assertRaises(
            SettlementError
        ) as caught:
            client = Tenantry(attempts=1, http_client=http)
            with client.reserve(organization, amounts={"credits": 50}, settle_timeout=0) as hold:
                self.assertRaises(ValueError, hold.report, {"credits": 1.5})
                hold.report({"credits": 3})
        error = caught.exception
        platform.reservations.finalize(organization, error.reservation_id, amounts=error.amounts)
        self.assertEqual(platform.usage.statement(organization)["used"], 3)
        with self.assertRaisesRegex(TenantryError, "one with statement"), hold:
            self.fail("the work ran again")

    def test_closing_a_copy_leaves_the_connections_open(self) -> None:
        platform.as_user("ada").close()
        self.assertEqual(platform.plans.get("free")["name"], "free")

    def test_a_file_is_sent_as_it_is(self) -> None:
        request = routes.import_members(new_organization(), "user_id,role\nzoë,member\n", dry_run=True)
        self.assertIs(platform.call(request)["dry_run"], True)

    def test_every_model_can_be_inspected_at_run_time(self) -> None:
        inspected = [typing.get_type_hints(model) for model in vars(models).values() if hasattr(model, "__total__")]
        self.assertGreater(len(inspected), 200)


class AsyncClientTest(unittest.IsolatedAsyncioTestCase):
    async def test_cancelling_a_task_that_is_finalizing_still_charges(self) -> None:
        organization = new_organization()

        async def cancel_when_finalizing(request: httpx.Request) -> None:
            if request.url.path.endswith("/finalize"):
                job.cancel()
                await asyncio.sleep(0.01)

        async def work(client: AsyncTenantry) -> None:
            async with client.reserve(organization, amounts={"credits": 50}) as hold:
                hold.report({"credits": 3})

        async with httpx.AsyncClient(event_hooks={"request": [cancel_when_finalizing]}) as http:
            async with AsyncTenantry(http_client=http) as client:
                job = asyncio.create_task(work(client))
                with self.assertRaises(asyncio.CancelledError):
                    await job
        self.assertEqual(platform.usage.statement(organization)["used"], 3)


def wrong_calls_do_not_type_check() -> int:
    """Never run: mypy --strict fails on an ignore that is not needed."""
    platform.usage.consume("acme", amounts={"credits": "1"})  # type: ignore[dict-item]
    platform.call(routes.get_user())  # type: ignore[call-arg]
    platform.iterate(routes.get_analytics())  # type: ignore[arg-type]
    return next(platform.members.list("acme"))["role"]  # type: ignore[return-value]
