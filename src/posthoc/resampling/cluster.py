"""Keep watch over a Dask cluster while it works."""

import sys
from typing import Any

from posthoc.errors import InputError
from posthoc.version import __version__


class Cluster:
    """A Dask client, whose workers must all run this version."""

    def __init__(self, client: Any) -> None:
        self._client = client
        self._checked = set[str]()
        self._waiting = False
        self._address = getattr(client.scheduler, "address", "its address")

    def stopped(self, reason: object) -> InputError:
        """Return the error for a cluster that can no longer work."""
        cause = str(reason).strip().partition("\n")[0] or "it was closed"
        return InputError(
            f"The cluster at {self._address} stopped working: {cause.removesuffix('.')}. "
            "Any saved progress is kept."
        )

    def check(self) -> None:
        """Refuse workers that have another version or none, and say so if there is no worker."""

        def version() -> str | None:  # Nested, so that it travels whole to a worker without us.
            try:
                return str(__import__("posthoc").__version__)
            except (ImportError, AttributeError):
                return None

        if self._client.status != "running":
            raise self.stopped("the connection to its scheduler was lost")
        try:
            workers = set(self._client.nthreads())
            new = [*workers - self._checked]
            versions = self._client.run(version, workers=new, on_error="ignore") if new else {}
        except (OSError, RuntimeError) as error:
            raise self.stopped(error) from None
        for worker, found in versions.items():
            if found != __version__:
                has = f"posthoc {found}" if found else "no posthoc"
                raise InputError(
                    f"The Dask worker at {worker} has {has}: install {__version__} on every worker."
                )
        self._checked |= set(versions)
        if not workers and not self._waiting:
            print(f"Waiting for workers to join {self._address}.", file=sys.stderr, flush=True)
        self._waiting = not workers
