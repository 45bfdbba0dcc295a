"""The results of one visit: which is shown, how its figure is adjusted, and their downloads."""

import asyncio
from functools import partial
from typing import Any
from urllib.parse import quote

from htmltools import TagChild
from shiny import reactive
from starlette.requests import Request
from starlette.responses import PlainTextResponse, Response

from posthoc.app.finished import Finished, together
from posthoc.app.pictures import Picture
from posthoc.app.result_view import calls_view, figure_view, list_view, placeholder, result_view
from posthoc.app.tab import Lane, Tab, answers_in
from posthoc.errors import InputError


class Shelf:
    """Running an analysis again, with the same answers, replaces its result."""

    def __init__(self, tab: Tab) -> None:
        self._tab, self._version = tab, 0
        self._kept = reactive.Value[tuple[Finished, ...]](())
        self.shown = reactive.Value[Finished | None](None)
        self._picture = reactive.Value[Picture | None](None)
        self._drawing = Lane(tab, self._redrawn, "look")
        self._address = tab.session.dynamic_route("download", self._download)  # type: ignore[arg-type]
        tab.listen(tab.inputs["look"], self._on_look)
        tab.listen(tab.inputs["choose"], self._on_choose)
        tab.listen(tab.inputs["remove"], self._on_remove)
        tab.show(self.results, self.result, self.figure, self.calls)

    def show(self, done: Finished | None) -> None:
        """Put one result in the pane, or none."""
        if done is not self.shown():
            self._version += 1
            self._drawing.start(None)
            self.shown.set(done)

    async def add(self, done: Finished) -> None:
        """Keep it, and show it."""
        kept = [done if own.question == done.question else own for own in self._kept()]
        self._kept.set((*kept, done) if done not in kept else (*kept,))
        self.show(done)

    async def _on_choose(self, position: int) -> None:
        self.show(self._kept()[position])

    async def _on_remove(self, _: object) -> None:
        kept = tuple(own for own in self._kept() if own is not self.shown())
        self._kept.set(kept)
        self.show(kept[-1] if kept else None)

    async def _on_look(self, message: dict[str, Any]) -> None:
        if (done := self.shown()) and message["version"] == self._version:
            self._drawing.start(partial(Picture.of, done.model, answers_in(message)))

    async def _redrawn(self, picture: Picture) -> None:
        if done := self.shown():
            done.picture = picture
            self._picture.set(picture)
            await self._tab.send("drawn")

    async def _download(self, request: Request) -> Response:
        with reactive.isolate():
            done, kept, asked = self.shown(), self._kept(), request.query_params
        make = partial(together, kept) if kept and "all" in asked else done.file if done else None
        if make is None:
            return PlainTextResponse("There is no result yet.", 404)
        try:
            name, content = await asyncio.to_thread(make, asked["form"])
        except InputError as error:
            await self._tab.complain(InputError(str(error), option="run"), focus=True)
            return PlainTextResponse(str(error), 422)
        headers = {
            "Content-Disposition": f"attachment; filename*=utf-8''{quote(name)}",
            "Cache-Control": "no-store",
        }
        return Response(content, headers=headers, media_type="application/octet-stream")

    def results(self) -> TagChild:
        """The list."""
        return list_view(self._kept(), self.shown(), self._address)

    def result(self) -> TagChild:
        """All of the result that does not depend on its figure."""
        done = self.shown()
        return result_view(done, self._address, self._version) if done else placeholder()

    def figure(self) -> TagChild:
        """The figure, with its caption."""
        self._picture()
        return figure_view(done, self._address) if (done := self.shown()) else None

    def calls(self) -> TagChild:
        """The command and the Python call."""
        self._picture()
        return calls_view(done, self._address) if (done := self.shown()) else None
