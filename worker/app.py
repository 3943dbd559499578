"""The Celery application, and the function that runs it as a worker."""

import os
import socket
from contextlib import closing, suppress
from typing import Any

from celery import Celery, signals

from budget_engine.queue import QueueError, worker_registry
from budget_engine.queue.logs import configure_logging, log
from budget_engine.queue.stores.redis_address import RedisAddress
from budget_engine.queue.stores.redis_store import RedisStore

from . import tasks
from .dispatch import KEY_PREFIX, REDIS_TIMEOUT_SECONDS, Dispatcher, celery_queue_key


def create_app(address: RedisAddress) -> Any:
    """Return the Celery application for the Redis at this address.

    Nothing protects a message from being lost or repeated, because no single message matters. A
    lost message is replaced by a new one, and a message too many finds nothing to do.
    """
    app = Celery("budget", fixups=[])
    app.conf.update(
        # The URL has no password, so that Celery cannot print it. TLS is set by `broker_use_ssl`.
        broker_url=str(address).replace("rediss:", "redis:", 1),
        broker_user=address.username,
        broker_password=address.password,
        broker_use_ssl=address.tls,
        broker_transport_options={
            "global_keyprefix": KEY_PREFIX,
            "ack_emulation": False,
            "socket_timeout": REDIS_TIMEOUT_SECONDS,
            "socket_connect_timeout": REDIS_TIMEOUT_SECONDS,
            "socket_keepalive": True,
            "health_check_interval": 5,
        },
        broker_connection_max_retries=None,
        broker_connection_retry_on_startup=True,
        broker_channel_error_retry=True,
        accept_content=["json"],
        task_serializer="json",
        task_default_queue=celery_queue_key().removeprefix(KEY_PREFIX),
        task_ignore_result=True,
        task_publish_retry=False,
        worker_prefetch_multiplier=1,
        worker_enable_prefetch_count_reduction=False,
        # The only effect of this setting here is to silence a warning.
        worker_cancel_long_running_tasks_on_connection_loss=True,
        worker_enable_remote_control=False,
        worker_redirect_stdouts=False,
    )
    return app


def _clear_celery_environment() -> None:
    """Delete the CELERY_ variables, or another application's settings would override ours."""
    for name in list(os.environ):
        if name.startswith("CELERY_"):
            del os.environ[name]


def run_worker(address: RedisAddress, processes: int) -> int:
    """Run a worker until it is told to stop, and return its exit status.

    Raises QueueError if Redis does not answer at the start. Later, the worker reconnects.
    """
    with closing(RedisStore(address)) as store:
        risks = store.data_loss_risks()
    _clear_celery_environment()
    configure_logging(address.hide_password)
    # Celery leaves the logging set-up alone if anything is connected to this signal.
    signals.setup_logging.connect(lambda **_: None, weak=False)
    for risk in risks:
        log.warning("warning: %s", risk)
    app = create_app(address)
    tasks.register_turn_task(app, address, processes)
    app.steps["consumer"].add(Dispatcher(app, address, processes).bootstep())
    worker = app.Worker(
        hostname=f"budget-{os.getpid()}@{socket.gethostname()}",
        concurrency=processes,
        quiet=True,
        without_gossip=True,
        without_mingle=True,
        without_heartbeat=True,
    )
    try:
        worker.start()
    finally:
        with suppress(QueueError):
            worker_registry.unregister(RedisStore(address))
    return int(worker.exitcode or 0)
