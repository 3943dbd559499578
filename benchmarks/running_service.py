"""A real `budget serve` and a real Chromium, for the service's benchmark and its tests."""

import json
import os
import shutil
import subprocess
import sys
from collections.abc import Iterator, Mapping
from contextlib import closing, contextmanager
from dataclasses import dataclass
from http.client import HTTPConnection, HTTPMessage
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

from playwright.sync_api import Browser, sync_playwright

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")


@dataclass
class Answer:
    status: int
    headers: HTTPMessage
    body: bytes

    @property
    def json(self) -> Any:
        return json.loads(self.body)


class Service:
    """A service on a free local port. Its log and its queue are kept beside the served folder."""

    def __init__(self, folder: Path, *options: object, **environment: str) -> None:
        self.folder = folder
        self.log = folder.with_suffix(".log")
        variables = {
            key: value for key, value in os.environ.items() if not key.startswith("BUDGET_")
        }
        variables |= {"BUDGET_HOME": str(folder.with_suffix(".home")), **environment}
        command = [sys.executable, "-m", "budget_engine", "serve", folder, "--port", 0, *options]
        with self.log.open("w") as log:
            self.process = subprocess.Popen(
                list(map(str, command)),
                stdout=subprocess.PIPE,
                stderr=log,
                env=variables,
                text=True,
            )
        assert self.process.stdout
        self.link = self.process.stdout.readline().strip()
        assert self.link, self.log.read_text()
        self.port = urlsplit(self.link).port
        self.token = environment.get("BUDGET_TOKEN") or self.link.partition("#token=")[2]

    def ask(
        self, method: str, route: str, body: Any = None, headers: Mapping[str, str] | None = None
    ) -> Answer:
        """Send one request with the token, and return the answer."""
        content = json.dumps(body, default=str) if isinstance(body, dict) else body
        with closing(HTTPConnection("127.0.0.1", self.port, 120)) as connection:
            all_headers = {"Authorization": f"Bearer {self.token}", **(headers or {})}
            connection.request(
                method,
                route,
                content.encode() if isinstance(content, str) else content,
                all_headers,
            )
            response = connection.getresponse()
            return Answer(response.status, response.headers, response.read())

    def close(self) -> None:
        if self.process.poll() is None:
            answer = self.ask("GET", "/api/jobs")
            if answer.status == 200:
                for job in answer.json:
                    self.ask("POST", f"/api/jobs/{job['id']}/cancel")
            self.process.terminate()
        self.process.communicate(timeout=30)


@contextmanager
def chromium() -> Iterator[Browser]:
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=CHROMIUM)
