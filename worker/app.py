"""The Celery application, and running it as a worker."""

import os
import socket
from contextlib import closing, suppress
from typing import Any

from celery import Celery, signals

from budget_engine.queue import QueueError, worker_registry
from budget_engine.queue.logs import keep_log, log
from budget_engine.queue.stores.redis_address import Address
from budget_engine.queue.stores.redis_store import RedisStore

from . import tasks
from .dispatch import PATIENCE, PREFIX, Dispatcher, queue_name


def create(address: Address) -> Any:
    """Messages are not guarded, as none matters: a lost turn is replaced, a spare one is idle."""
    app = Celery("budget", fixups=[])
    app.conf.update(
        broker_url=str(address).replace("rediss:", "redis:", 1),  # with no password to print
        broker_user=address.username,
        broker_password=address.password,
        broker_use_ssl=address.tls,
        broker_transport_options={
            "global_keyprefix": PREFIX,
            "ack_emulation": False,
            "socket_timeout": PATIENCE,
            "socket_connect_timeout": PATIENCE,
            "socket_keepalive": True,
            "health_check_interval": 5,
        },
        broker_connection_max_retries=None,
        broker_connection_retry_on_startup=True,
        broker_channel_error_retry=True,
        accept_content=["json"],
        task_serializer="json",
        task_default_queue=queue_name().removeprefix(PREFIX),
        task_ignore_result=True,
        task_publish_retry=False,
        worker_prefetch_multiplier=1,
        worker_enable_prefetch_count_reduction=False,
        worker_cancel_long_running_tasks_on_connection_loss=True,  # only quiets a warning here
        worker_enable_remote_control=False,
        worker_redirect_stdouts=False,
    )
    return app


def serve(address: Address, processes: int) -> int:
    """Until it is told to stop; gives the exit status. Redis must answer at the start."""
    with closing(RedisStore(address)) as first:
        risks = first.risks()
    for name in [name for name in os.environ if name.startswith("CELERY_")]:
        del os.environ[name]  # another application's settings would override these
    keep_log(address.scrubbed)
    signals.setup_logging.connect(lambda **_: None, weak=False)  # so Celery leaves the log alone
    for risk in risks:
        log.warning("warning: %s", risk)
    app = create(address)
    tasks.register(app, address, processes)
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
            worker_registry.withdraw(RedisStore(address))
    return int(worker.exitcode or 0)
